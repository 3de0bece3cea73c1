import type { BpfMap, MapType } from '@drybpf/uapi';
import type { Memory } from '../memory/memory.js';
import { ArenaStore } from './arena.js';
import { ArrayStore } from './array.js';
import { HashStore, LocalStore, LruStore, SparseArrayStore } from './hash.js';
import { LpmTrieStore } from './lpm-trie.js';
import { ProgramArrayStore } from './program-array.js';
import { BloomStore, QueueStore } from './queue.js';
import { PerfStore, RingStore } from './records.js';
import { MapOfMapsStore } from './slots.js';
import { MapStore } from './store.js';

/** A map that can be named but holds nothing here. */
class OpaqueStore extends MapStore {}

const STORES: Record<MapType, new (name: string, definition: BpfMap, memory: Memory) => MapStore> = {
  unspec: OpaqueStore,
  struct_ops: OpaqueStore,
  array: ArrayStore,
  percpu_array: ArrayStore,
  hash: HashStore,
  percpu_hash: HashStore,
  devmap_hash: HashStore,
  sockhash: HashStore,
  stack_trace: HashStore,
  lru_hash: LruStore,
  lru_percpu_hash: LruStore,
  lpm_trie: LpmTrieStore,
  devmap: SparseArrayStore,
  cpumap: SparseArrayStore,
  xskmap: SparseArrayStore,
  sockmap: SparseArrayStore,
  reuseport_sockarray: SparseArrayStore,
  cgroup_array: SparseArrayStore,
  cgroup_storage: LocalStore,
  percpu_cgroup_storage: LocalStore,
  sk_storage: LocalStore,
  inode_storage: LocalStore,
  task_storage: LocalStore,
  cgrp_storage: LocalStore,
  queue: QueueStore,
  stack: QueueStore,
  bloom_filter: BloomStore,
  ringbuf: RingStore,
  user_ringbuf: RingStore,
  perf_event_array: PerfStore,
  prog_array: ProgramArrayStore,
  array_of_maps: MapOfMapsStore,
  hash_of_maps: MapOfMapsStore,
  arena: ArenaStore,
};

export function createStore(
  name: string,
  definition: BpfMap,
  memory: Memory,
  data: Uint8Array | undefined,
): MapStore {
  const store = new STORES[definition.type](name, definition, memory);
  if (data && store instanceof ArrayStore)
    store.at(0).value(0).bytes.set(data.subarray(0, definition.valueSize));
  if (data && store instanceof ArenaStore) store.arena.write(store.arena.faultIn(0, data.length), data);
  return store;
}
