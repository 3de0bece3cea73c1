import { type Dimension, DIMENSIONS } from './dimensions.js';
import { type Cost, measure } from './measure.js';

const BAD_INPUT = 2;
const MAX_REFUSAL_SECONDS = 1;

const describe = ({ seconds, mib }: Cost): string => `${seconds.toFixed(2)} s, ${mib.toFixed(0)} MiB`;

function report(isGood: boolean, text: string, { stderr }: Cost): number {
  console.log(isGood ? text : `${text}: FAILS\n${stderr.slice(0, 400)}`);
  return Number(!isGood);
}

function checkLimit(cli: string, name: string, { limit, job }: Dimension): number {
  if (!limit) return 0;
  const [most, refusal] = limit;
  const cost = measure(cli, job(most + 1));
  const isGood = cost.status === BAD_INPUT && refusal.test(cost.stderr) && cost.seconds < MAX_REFUSAL_SECONDS;
  return report(isGood, `${name} past ${most}: ${describe(cost)}`, cost);
}

function checkGrowth(cli: string, name: string, { usual, job }: Dimension): number {
  if (!usual) return 0;
  const [small, large] = [usual, 10 * usual].map((size) => measure(cli, job(size)));
  const isLinear = large.seconds < 10 * small.seconds && large.mib < 10 * small.mib;
  const text = `${name} at ${usual}: ${describe(small)}; at ten times that: ${describe(large)}`;
  return report(small.status === 0 && large.status === 0 && isLinear, text, large);
}

/** Measures a refusal just past each limit, and the growth below it. Gives the number of failures. */
export function limitsCampaign(cli: string, names: readonly string[]): number {
  return names
    .map((name) => checkLimit(cli, name, DIMENSIONS[name]) + checkGrowth(cli, name, DIMENSIONS[name]))
    .reduce((sum, failures) => sum + failures, 0);
}
