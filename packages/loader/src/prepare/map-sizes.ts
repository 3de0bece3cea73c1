import type { Kernel, MapType } from '@drybpf/uapi';
import type { MapDefinition } from '../api/object.js';
import { PAGE_SIZE } from '../bytes.js';

const LARGEST_RING = 2 ** 31;

/** Local storage has one value for each owner, and insists on a `max_entries` of 0. */
const isStorage = (type: MapType): boolean => type.endsWith('_storage');

/** Supplies the sizes that an object leaves to its loader. `raiseEmpty` stands in for the application. */
export function withFinalSizes<T extends MapDefinition>(map: T, kernel: Kernel, raiseEmpty: boolean): T {
  const inner = map.inner && withFinalSizes(map.inner, kernel, false);
  return { ...map, inner, maxEntries: entriesOf(map, kernel, raiseEmpty) };
}

function entriesOf({ type, maxEntries }: MapDefinition, kernel: Kernel, raiseEmpty: boolean): number {
  const entries = maxEntries === 0 && raiseEmpty && !isStorage(type) ? 1 : maxEntries;
  if (entries === 0) return type === 'perf_event_array' ? kernel.cpus : 0;
  if ((type !== 'ringbuf' && type !== 'user_ringbuf') || entries > LARGEST_RING) return entries;
  let size = PAGE_SIZE;
  while (size < entries) size *= 2;
  return size;
}
