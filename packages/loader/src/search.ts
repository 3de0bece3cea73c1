/** The last item whose position is at most `position`, in a list that is sorted by position. */
export function lastAtOrBefore<T>(
  items: readonly T[],
  position: number,
  positionOf: (item: T) => number,
): T | undefined {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (positionOf(items[middle]) <= position) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? undefined : items[low - 1];
}
