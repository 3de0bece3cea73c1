import { concat, u32 } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Machine, Routine } from '../machine/machine.js';
import { PerfStore, RingRecord, RingStore } from '../maps/records.js';
import { Region } from '../memory/region.js';
import { mapOfKind, type Helpers } from './arguments.js';
import { checkDynptrSize, initDynptr, readDynptr, writeDynptr } from './dynptr.js';

const CURRENT_CPU = 0xffffffff;
const WAKEUP_FLAGS = 3n;

function commit(m: Machine, address: bigint, state: 'submitted' | 'discarded'): number {
  m.memory.subjectOf(address, RingRecord, 'a reserved record').commit(state);
  return 0;
}

function commitDynptr(m: Machine, pointer: bigint, state: 'submitted' | 'discarded'): number {
  const dynptr = readDynptr(m, pointer);
  if (dynptr) commit(m, dynptr.base, state);
  writeDynptr(m, pointer);
  return 0;
}

/** The flags hold a CPU and, above it, how many bytes of the packet to append. */
const perfEventOutput: Routine = (m, _context, map, flags, data, size) => {
  const store = mapOfKind(m, map, PerfStore);
  const { packet, cpu } = m.invocation;
  if (flags >> (packet ? 52n : 32n) !== 0n) return -Errno.EINVAL;
  const appended = packet ? packet.slice(0, Number(flags >> 32n)) : new Uint8Array(0);
  if (!appended) return -Errno.EFAULT;
  const index = u32(flags) === CURRENT_CPU ? cpu : u32(flags);
  if (index >= store.definition.maxEntries) return -Errno.E2BIG;
  if (index !== cpu) return index < m.system.cpus ? -Errno.EOPNOTSUPP : -Errno.ENOENT;
  store.output(concat([m.memory.readable(data, Number(size)), appended]));
  return 0;
};

export const outputHelpers: Helpers = {
  bpf_perf_event_output: perfEventOutput,

  bpf_ringbuf_output(m, map, data, size, flags) {
    if (flags > WAKEUP_FLAGS) return -Errno.EINVAL;
    return mapOfKind(m, map, RingStore).output(m.memory.readable(data, Number(size))) ? 0 : -Errno.EAGAIN;
  },

  bpf_ringbuf_reserve(m, map, size, flags) {
    const record = flags === 0n ? mapOfKind(m, map, RingStore).reserve(Number(size)) : undefined;
    return record ? m.memory.addressOf(record.region) : 0n;
  },

  bpf_ringbuf_submit: (m, record) => commit(m, record, 'submitted'),
  bpf_ringbuf_discard: (m, record) => commit(m, record, 'discarded'),

  bpf_ringbuf_query(m, map, what) {
    const { producerPosition, consumerPosition, definition } = mapOfKind(m, map, RingStore);
    return [
      producerPosition - consumerPosition,
      definition.maxEntries,
      consumerPosition,
      producerPosition,
    ].at(Number(what));
  },

  bpf_ringbuf_reserve_dynptr(m, map, size, flags, out) {
    const refusal = flags === 0n ? checkDynptrSize(u32(size)) : -Errno.EINVAL;
    const record = refusal === 0 ? mapOfKind(m, map, RingStore).reserve(u32(size)) : undefined;
    const base = record ? m.memory.addressOf(record.region) : 0n;
    return initDynptr(m, out, record ? 0 : refusal || -Errno.EINVAL, () => ({
      base,
      offset: 0,
      size: u32(size),
    }));
  },

  bpf_ringbuf_submit_dynptr: (m, pointer) => commitDynptr(m, pointer, 'submitted'),
  bpf_ringbuf_discard_dynptr: (m, pointer) => commitDynptr(m, pointer, 'discarded'),

  bpf_user_ringbuf_drain(m, map, callback, context, flags) {
    const store = mapOfKind(m, map, RingStore);
    if (flags > WAKEUP_FLAGS) return -Errno.EINVAL;
    const pointer = m.memory.addressOf(m.temporary(store, () => new Region('a dynptr', 16)));
    let count = 0;
    for (let sample = store.consume(); sample; sample = store.consume()) {
      const region = new Region(`a record of map ${store.name}`, sample);
      writeDynptr(m, pointer, { base: m.memory.addressOf(region), offset: 0, size: sample.length });
      m.memory.retire(region);
      count++;
      if (m.callBack(callback, pointer, context) !== 0n) break;
    }
    return count;
  },
};
