import { askKernel, compareAnswers, type Difference, encodeLoad } from '@drybpf/replay';
import type { Kernel } from '@drybpf/uapi';
import { type Case, requestOf, verifyWithinBudget } from './programs/case.js';

export interface Comparison {
  readonly verdict: string;
  readonly difference?: Difference;
}

/** Loads the programs in one boot of a guest. Those that are over budget are not sent. */
export function compareWithKernel(
  programs: readonly Case[],
  kernel: Kernel,
  guest: readonly string[],
): Comparison[] {
  const loads: Uint8Array[] = [];
  const ours = programs.map((program) => {
    const request = requestOf(program, kernel);
    const result = verifyWithinBudget(request, kernel, program);
    if (!result) return undefined;
    const { verdict, errno, log } = result;
    const load = loads.push(encodeLoad(request, { kernel, capabilities: program.capabilities })) - 1;
    return { verdict, errno, log, load };
  });
  const answers = loads.length > 0 ? askKernel(loads, guest) : [];
  return ours.map((answer) =>
    answer
      ? { verdict: answer.verdict, difference: compareAnswers(answer, answers[answer.load]) }
      : { verdict: 'over budget' },
  );
}
