import type { Results } from './csv.js';
import { formatChange, pairRows, type Pair } from './pairs.js';
import { parseReference } from './specs.js';
import { EMPTY_ROW, isKey, numberOf, type Measure } from './stats.js';
import { TextError } from './text.js';

export interface GrowthLimit {
  /** Absent for instructions and states, as far as the results hold them. */
  readonly stat?: Measure;
  readonly percent: number;
}

export interface Regression {
  readonly file: string;
  readonly program: string;
  readonly stat: Measure;
  readonly message: string;
}

/** Reads `10%` or `insns=10%,stack=0%`. */
export function parseGrowthLimits(text: string): GrowthLimit[] {
  // A comma between digits would be a decimal one, so it does not end a limit.
  return text.split(/(?<!\d),/).map((item) => {
    const equals = item.indexOf('=');
    const amount = /^(\d+(?:\.\d+)?) ?%$/.exec(item.slice(equals + 1).trim());
    if (!amount) throw new TextError(`'${item}' is not a limit; write it as 10%, 2.5% or insns=10%`);
    const percent = Number(amount[1]);
    if (equals === -1) return { percent };
    const { stat } = parseReference(item.slice(0, equals).trim());
    if (isKey(stat) || typeof EMPTY_ROW[stat] !== 'number')
      throw new TextError(`${stat} is not a number that grows`);
    return { stat, percent };
  });
}

/** A limit on a named stat replaces the general one. */
function limitsByStat(
  limits: readonly GrowthLimit[],
  isHeld: (stat: Measure) => boolean,
): Map<Measure, number> {
  const percents = new Map<Measure, number>();
  const general = limits.findLast(({ stat }) => stat === undefined);
  if (general) {
    percents.set('total_insns', general.percent).set('total_states', general.percent);
    if (!isHeld('total_states')) percents.delete('total_states');
    else if (!isHeld('total_insns')) percents.delete('total_insns');
  }
  for (const { stat, percent } of limits) if (stat) percents.set(stat, percent);
  return percents;
}

function* checkPair({ a, b }: Pair, percents: ReadonlyMap<Measure, number>): Generator<[Measure, string]> {
  // The figures of a rejection say how far the verifier got, so they are no measure of growth.
  if (!b || (a && a.verdict !== 'success')) return;
  if (b.verdict !== 'success') {
    yield ['verdict', a ? `verdict went from success to ${b.verdict}` : `new, with verdict ${b.verdict}`];
    return;
  }
  if (!a) return;
  for (const [stat, percent] of percents) {
    const [before, after] = [numberOf(a, stat), numberOf(b, stat)];
    if ((after - before) * 100 <= percent * before) continue;
    yield [
      stat,
      `${stat} went from ${before} to ${after}, ${formatChange(before, after)}; the limit is ${percent}%`,
    ];
  }
}

/** The programs that are newly not accepted, or that grew past a limit. */
export function findRegressions(
  baseline: Results,
  current: Results,
  limits: readonly GrowthLimit[] = [],
): Regression[] {
  const isHeld = (stat: Measure): boolean => baseline.stats.includes(stat) && current.stats.includes(stat);
  const percents = limitsByStat(limits, isHeld);
  for (const stat of ['verdict' as const, ...percents.keys()]) {
    if (isHeld(stat)) continue;
    const lacking = baseline.stats.includes(stat) ? 'the new results have' : 'the baseline has';
    throw new TextError(`${lacking} no ${stat} column, which the gate needs; write the CSV with -e all`);
  }
  return pairRows(baseline.rows, current.rows).flatMap((pair) =>
    [...checkPair(pair, percents)].map(([stat, message]) => ({
      file: pair.file_name,
      program: pair.prog_name,
      stat,
      message,
    })),
  );
}
