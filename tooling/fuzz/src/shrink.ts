import { AssemblyError } from '@drybpf/isa';
import type { Kernel } from '@drybpf/uapi';
import { type Case, requestOf } from './programs/case.js';

/** Says of each program whether it still shows the problem. It gets many at once, since a guest is slow to boot. */
export type Judge = (programs: readonly Case[]) => boolean[];

function assembles(program: Case, kernel: Kernel): boolean {
  try {
    return requestOf(program, kernel).instructions.length > 0;
  } catch (error) {
    if (error instanceof AssemblyError) return false;
    throw error;
  }
}

/** Runs of line numbers: long ones first, and short ones at every place. */
function cutsOf(lines: number): number[][] {
  const lengths = [64, 32, 16, 8, 4, 3, 2, 1].filter((length) => length < lines);
  return lengths.flatMap((length) => {
    const stride = Math.ceil(length / 4);
    return Array.from({ length: Math.floor((lines - length) / stride) + 1 }, (_, place) =>
      Array.from({ length }, (_, line) => place * stride + line),
    );
  });
}

/** Removes lines until no run of them can go without the problem going too. */
export function shrink(program: Case, kernel: Kernel, judge: Judge): Case {
  const lines = program.source.split('\n');
  const without = (cut: readonly number[]): Case => ({
    ...program,
    source: lines.filter((_, line) => !cut.includes(line)).join('\n'),
  });
  const harmless = (cuts: number[][]): number[][] => {
    const valid = cuts.filter((cut) => assembles(without(cut), kernel));
    const verdicts = judge(valid.map(without));
    return valid.filter((_, index) => verdicts[index]);
  };

  const cuts = harmless(cutsOf(lines.length));
  if (cuts.length === 0) return program;
  // Cuts that are harmless alone mostly are together, which saves rounds.
  const unions = cuts.map((_, last) => [...new Set(cuts.slice(0, last + 1).flat())]);
  const distinct = unions.filter((union, index) => union.length !== unions[index - 1]?.length);
  return shrink(without(harmless(distinct).at(-1) ?? cuts[0]), kernel, judge);
}
