import type { Behaviours } from '@drybpf/uapi';
import { INTRODUCED } from './introduced.js';

/** The rules of one kernel. */
export interface Profile {
  /** The nearest series whose rules a real kernel has confirmed. */
  readonly name: string;
  readonly behaviours: Behaviours;
}

/** Oldest first. */
const CONFIRMED: readonly string[] = ['6.1', '6.12'];

/** `6.12` for `6.12.121+deb12-amd64`. */
export function seriesOf(release: string): string | undefined {
  return /^\d+\.\d+/.exec(release)?.[0];
}

function rank(release: string): number {
  const [major, minor] = (seriesOf(release) ?? '').split('.').map(Number);
  return major * 1000 + minor;
}

export function isAfterConfirmed(release: string): boolean {
  return CONFIRMED.every((series) => rank(series) < rank(release));
}

/** Each rule that had been introduced by the release. Only in this file do versions meet. */
export function profileFor(release: string): Profile {
  const hasCome = (series: string): boolean => rank(series) <= rank(release);
  const rules = Object.entries(INTRODUCED).map(([rule, series]) => [rule, hasCome(series)]);
  return {
    name: CONFIRMED.findLast(hasCome) ?? CONFIRMED[0],
    behaviours: Object.fromEntries(rules) as Behaviours,
  };
}
