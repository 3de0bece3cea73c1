import { DEFINITIONS, findStat, STATS, type Stat } from './stats.js';
import { TextError } from './text.js';

/** Which figure of a comparison is meant: the baseline's, the new one, or their difference. */
export type Variant = 'a' | 'b' | 'diff' | 'pct';

export interface StatReference {
  readonly stat: Stat;
  readonly variant: Variant;
  readonly absolute: boolean;
}

export interface SortKey extends StatReference {
  readonly ascending: boolean;
}

/** Reads `insns`, `insns_pct` or `|insns_diff|`. */
export function parseReference(text: string): StatReference {
  const absolute = /^\|.+\|$/.test(text);
  const name = (absolute ? text.slice(1, -1) : text).trim().toLowerCase();
  const suffix = /_(a|b|diff|pct)$/.exec(name);
  const stat = findStat(name.slice(0, suffix?.index));
  if (stat === undefined) throw new TextError(`unknown stat '${text}'; the stats are ${STATS.join(', ')}`);
  return { stat, variant: (suffix?.[1] ?? 'b') as Variant, absolute };
}

function splitList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

function parseSortKey(text: string): SortKey {
  const hasOrder = /.[\^vV.!_]$/.test(text);
  const reference = parseReference(hasOrder ? text.slice(0, -1) : text);
  return {
    ...reference,
    ascending: hasOrder ? text.endsWith('^') : DEFINITIONS[reference.stat].textual === true,
  };
}

/** Reads the value of `-s`, such as `verdict,|insns_pct|^`. */
export function parseSortKeys(text: string): SortKey[] {
  return splitList(text).map(parseSortKey);
}

/** Reads the value of `-e`, such as `file,prog,insns`. `all` stands for every stat. */
export function parseColumns(text: string): Stat[] {
  return splitList(text).flatMap((item) => (item === 'all' ? STATS : parseSortKey(item).stat));
}
