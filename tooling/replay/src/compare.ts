import type { VerifierResult } from '@drybpf/verifier';
import type { KernelAnswer } from './guest.js';

export type OurAnswer = Pick<VerifierResult, 'verdict' | 'errno' | 'log'>;

export interface Difference {
  /** `message` is all of the log but its statistics. */
  readonly aspect: 'set-up' | 'verdict' | 'errno' | 'message' | 'insns' | 'statistics';
  readonly ours: string;
  readonly kernel: string;
}

const STATISTICS = /^(?:stack depth|processed) .*\n/gm;

function aspectsOf({ verdict, errno, log }: OurAnswer): [Difference['aspect'], string][] {
  const steady = log.replace(/^verification time .*\n/m, '').replace(/0xffff[0-9a-f]{12}/g, 'ADDRESS');
  const message = steady.replace(STATISTICS, '').trimEnd();
  return [
    ['verdict', verdict],
    ['errno', String(errno)],
    ['message', message],
    ['insns', /^processed (\d+) insns/m.exec(log)?.[1] ?? 'none'],
    ['statistics', steady.match(STATISTICS)?.join('').trimEnd() ?? ''],
  ];
}

/** The gravest way in which the two answers differ, if any. */
export function compareAnswers(ours: OurAnswer, kernel: KernelAnswer): Difference | undefined {
  if (kernel.stage === 'set-up')
    return { aspect: 'set-up', ours: ours.verdict, kernel: `errno ${kernel.errno}` };
  const theirs = aspectsOf({ ...kernel, verdict: kernel.errno === 0 ? 'success' : 'failure' });
  return aspectsOf(ours)
    .map(([aspect, text], index) => ({ aspect, ours: text, kernel: theirs[index][1] }))
    .find((difference) => difference.ours !== difference.kernel);
}
