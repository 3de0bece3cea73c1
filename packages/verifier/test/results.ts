import type { VerifierResult } from '../src/index.js';

/** The log without its statistics, a line to an item. */
export function traceOf({ log }: Pick<VerifierResult, 'log'>): string[] {
  return log
    .split('\n')
    .map((line) => line.trimEnd())
    .filter((line) => line !== '' && !/^(verification time|stack depth|processed) /.test(line));
}

export function linesOf(result: VerifierResult, pattern: RegExp): string[] {
  return traceOf(result).filter((line) => pattern.test(line));
}

export function stackDepthsOf({ statistics }: VerifierResult): number[] | undefined {
  return statistics?.subprograms.map(({ stackDepth }) => stackDepth);
}
