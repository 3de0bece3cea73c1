import { copyOf, toBytes, u32 } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Machine, Routine } from '../machine/machine.js';
import { LocalStore } from '../maps/hash.js';
import { ProgramArrayStore } from '../maps/program-array.js';
import { BloomStore, QueueStore } from '../maps/queue.js';
import { MapOfMapsStore } from '../maps/slots.js';
import { KeyedStore, Update, type Element } from '../maps/store.js';
import { Region } from '../memory/region.js';
import { keyAt, mapAt, mapOfKind, type Helpers } from './arguments.js';

function valueAddress(m: Machine, element: Element | undefined, cpu = m.invocation.cpu): bigint {
  return element ? m.memory.addressOf(element.value(cpu)) : 0n;
}

/** Any flag above the lower half is as invalid as one in it. */
const updateFlags = (flags: bigint): number => (flags > 0xffn ? 0xff : Number(flags));

/** A key that a callback may read. */
export function keyAddress(m: Machine, element: Element): bigint {
  const { map, key } = element;
  const region = m.temporary(element, () => new Region(`a key of map ${map.name}`, copyOf(key)));
  return m.memory.addressOf(region);
}

function take(m: Machine, out: bigint, store: QueueStore, value: Uint8Array | undefined): number {
  m.memory.write(out, value ?? new Uint8Array(store.definition.valueSize));
  return value ? 0 : -Errno.ENOENT;
}

const CREATE = 1n;

const storageGet: Routine = (m, map, owner, initial, flags) => {
  const store = mapOfKind(m, map, LocalStore);
  if (owner === 0n || flags > CREATE) return 0n;
  const key = toBytes(owner, 8);
  if (flags === CREATE && !store.lookup(key)) {
    const { valueSize } = store.definition;
    store.update(
      key,
      initial === 0n ? new Uint8Array(valueSize) : m.memory.readable(initial, valueSize),
      Update.ANY,
      0,
    );
  }
  return valueAddress(m, store.lookup(key));
};

const storageDelete: Routine = (m, map, owner) =>
  owner === 0n ? -Errno.EINVAL : mapOfKind(m, map, LocalStore).delete(toBytes(owner, 8));

export const mapHelpers: Helpers = {
  bpf_map_lookup_elem(m, map, key) {
    const store = mapAt(m, map);
    if (!(store instanceof MapOfMapsStore))
      return valueAddress(m, mapOfKind(m, map, KeyedStore).lookup(keyAt(m, store, key)));
    const inner = store.get(keyAt(m, store, key));
    return inner ? m.system.mapAddress(inner) : 0n;
  },

  bpf_map_lookup_percpu_elem(m, map, key, cpu) {
    const store = mapOfKind(m, map, KeyedStore);
    return u32(cpu) < m.system.cpus ? valueAddress(m, store.lookup(keyAt(m, store, key)), u32(cpu)) : 0n;
  },

  bpf_map_update_elem(m, map, key, value, flags) {
    const store = mapOfKind(m, map, KeyedStore);
    const bytes = m.memory.readable(value, store.definition.valueSize);
    return store.update(keyAt(m, store, key), bytes, updateFlags(flags), m.invocation.cpu);
  },

  bpf_map_delete_elem(m, map, key) {
    const store = mapOfKind(m, map, KeyedStore);
    return store.delete(keyAt(m, store, key));
  },

  bpf_map_push_elem(m, map, value, flags) {
    const given = mapAt(m, map);
    const store = given instanceof BloomStore ? given : mapOfKind(m, map, QueueStore);
    return store.push(m.memory.readable(value, store.definition.valueSize), updateFlags(flags));
  },

  bpf_map_pop_elem(m, map, out) {
    const store = mapOfKind(m, map, QueueStore);
    return take(m, out, store, store.pop());
  },

  bpf_map_peek_elem(m, map, value) {
    const given = mapAt(m, map);
    if (given instanceof BloomStore)
      return given.has(m.memory.readable(value, given.definition.valueSize)) ? 0 : -Errno.ENOENT;
    const store = mapOfKind(m, map, QueueStore);
    return take(m, value, store, store.peek());
  },

  bpf_for_each_map_elem(m, map, callback, context, flags) {
    if (flags !== 0n) return -Errno.EINVAL;
    let count = 0;
    for (const element of mapOfKind(m, map, KeyedStore).elements()) {
      // An earlier callback may have deleted or replaced it.
      const current = mapOfKind(m, map, KeyedStore).peek(element.key);
      if (!current) continue;
      count++;
      if (m.callBack(callback, map, keyAddress(m, current), valueAddress(m, current), context) !== 0n) break;
    }
    return count;
  },

  bpf_tail_call(m, _context, map, index) {
    if (m.system.guardsSpeculation && index >> 32n) return 0;
    const target = mapOfKind(m, map, ProgramArrayStore).get(toBytes(index, 4));
    if (target) m.tailCall(target);
    return 0;
  },

  /** A test run gets fresh cgroup storage. */
  bpf_get_local_storage(m, map) {
    const store = mapAt(m, map);
    return m.memory.addressOf(
      m.temporary(store, () => new Region(`a value of map ${store.name}`, store.definition.valueSize)),
    );
  },

  bpf_sk_storage_get: storageGet,
  bpf_task_storage_get: storageGet,
  bpf_inode_storage_get: storageGet,
  bpf_cgrp_storage_get: storageGet,
  bpf_sk_storage_delete: storageDelete,
  bpf_task_storage_delete: storageDelete,
  bpf_inode_storage_delete: storageDelete,
  bpf_cgrp_storage_delete: storageDelete,

  bpf_kptr_xchg(m, field, pointer) {
    const [region, offset] = m.memory.locate(field, 8);
    const old = region.view.getBigUint64(offset, true);
    region.view.setBigUint64(offset, pointer, true);
    return old;
  },

  // Programs run one at a time, so a lock is never contended.
  bpf_spin_lock: () => 0,
  bpf_spin_unlock: () => 0,
};
