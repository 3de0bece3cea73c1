import type { Variant } from './specs.js';
import { numberOf, type Measure, type Row } from './stats.js';
import { escapeName } from './text.js';

/** A program's results in the baseline (`a`) and in the comparison (`b`). One of them may be absent. */
export interface Pair {
  readonly file_name: string;
  readonly prog_name: string;
  readonly a?: Row;
  b?: Row;
}

/** Joins by file and program name. Rows with the same names pair up in their order. */
export function pairRows(baseline: readonly Row[], comparison: readonly Row[]): Pair[] {
  // A name that went through a CSV file is escaped, and a fresh one is not.
  const keyOf = (row: Row): string => `${escapeName(row.file_name)}\n${escapeName(row.prog_name)}`;
  const pairs = baseline.map((a): Pair => ({ file_name: a.file_name, prog_name: a.prog_name, a }));
  const waiting = new Map<string, Pair[]>();
  for (let at = baseline.length - 1; at >= 0; at--) {
    const key = keyOf(baseline[at]);
    const stack = waiting.get(key) ?? [];
    stack.push(pairs[at]);
    waiting.set(key, stack);
  }
  for (const b of comparison) {
    const pair = waiting.get(keyOf(b))?.pop();
    if (pair) pair.b = b;
    else pairs.push({ file_name: b.file_name, prog_name: b.prog_name, b });
  }
  return pairs;
}

export function percentChange(before: number, after: number): number {
  return before === 0 ? Math.sign(after) * 100 : ((after - before) * 100) / before;
}

const MISSING = -Number.MAX_VALUE;

export function figureOf({ a, b }: Pair, stat: Measure, variant: Variant): number {
  if (variant === 'a') return a ? numberOf(a, stat) : MISSING;
  if (variant === 'b') return b ? numberOf(b, stat) : MISSING;
  if (!a || !b) return MISSING;
  const [before, after] = [numberOf(a, stat), numberOf(b, stat)];
  if (variant === 'pct') return percentChange(before, after);
  return stat === 'verdict' ? Number(before === after) : after - before;
}

/** `+12 (+3.12%)`, rounded as C's `printf` does: an exact tie goes to the even digit. */
export function formatChange(before: number, after: number): string {
  const percent = percentChange(before, after);
  const size = Math.abs(percent);
  const roundsDown = (size * 8) % 4 === 1;
  const digits = (roundsDown ? size - 0.005 : size).toFixed(2);
  const sign = percent < 0 || Object.is(percent, -0) ? '-' : '+';
  return `${after < before ? '' : '+'}${after - before} (${sign}${digits}%)`;
}
