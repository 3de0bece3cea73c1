import { selectsFigures, selectsName, type Filter } from './filters.js';
import type { SortKey, Variant } from './specs.js';
import { isKey, type Measure } from './stats.js';

interface Named {
  readonly file_name: string;
  readonly prog_name: string;
}

export interface Selection {
  readonly filters?: readonly Filter[];
  /** Ties, and the default, go by file and then by program. */
  readonly sort?: readonly SortKey[];
}

/** By code point, which is the order of `strcmp` on UTF-8. */
function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

/** Filters and sorts rows, or pairs of them. */
export function select<T extends Named>(
  items: readonly T[],
  { filters = [], sort = [] }: Selection,
  figure: (item: T, stat: Measure, variant: Variant) => number,
): T[] {
  function compareBy({ stat, variant, absolute }: SortKey, left: T, right: T): number {
    if (isKey(stat)) return compareText(left[stat], right[stat]);
    const [x, y] = [figure(left, stat, variant), figure(right, stat, variant)];
    return absolute ? Math.abs(x) - Math.abs(y) : x - y;
  }
  function compare(left: T, right: T): number {
    for (const key of sort) {
      const order = compareBy(key, left, right);
      if (order !== 0) return key.ascending ? order : -order;
    }
    return compareText(left.file_name, right.file_name) || compareText(left.prog_name, right.prog_name);
  }
  return items
    .filter((item) => selectsName(filters, item.file_name, item.prog_name))
    .filter((item) => selectsFigures(filters, (stat, variant) => figure(item, stat, variant)))
    .sort(compare);
}
