import { type Call, pointer, RegType, TypeFlag, typeName } from '@drybpf/verifier';
import { inputOrEmpty, outputOrEmpty, ringbufRecord } from '../arguments/buffers.js';
import { dynptr, dynptrOf, newDynptr, releasedRingbufDynptr } from '../arguments/dynptrs.js';
import { map } from '../arguments/maps.js';
import { anything, released, resultSize } from '../arguments/values.js';
import type { HelperTable } from '../define.js';
import { acquires, shares } from '../results.js';

const MEMORY_OR_NULL = RegType.memory | TypeFlag.nullable;

function checkDynptrSource(call: Call): void {
  const { type } = call.register(1);
  if (type === RegType.mapValue) return;
  const message = `Unsupported reg type ${typeName(type)} for bpf_dynptr_from_mem data`;
  call.reject('dynptr-source-type', 'EACCES', message, {
    register: 1,
    type: typeName(type),
    expected: 'map_value',
  });
}

/** Ring buffers and dynptrs. */
export const bufferHelpers: HelperTable = {
  bpf_ringbuf_output: { takes: [map, inputOrEmpty, anything], maps: ['ringbuf'] },
  bpf_ringbuf_query: { takes: [map, anything], maps: ['ringbuf'] },
  bpf_ringbuf_reserve: {
    takes: [map, resultSize, anything],
    returns: (call) => pointer(MEMORY_OR_NULL | TypeFlag.ringbuf, { size: call.resultSize }),
    reference: acquires,
    maps: ['ringbuf'],
  },
  bpf_ringbuf_submit: { takes: [released(ringbufRecord), anything], returns: 'void' },
  bpf_ringbuf_discard: { takes: [released(ringbufRecord), anything], returns: 'void' },
  bpf_ringbuf_reserve_dynptr: {
    takes: [map, anything, anything, newDynptr('ringbuf', 'acquire')],
    maps: ['ringbuf'],
  },
  bpf_ringbuf_submit_dynptr: { takes: [releasedRingbufDynptr, anything], returns: 'void' },
  bpf_ringbuf_discard_dynptr: { takes: [releasedRingbufDynptr, anything], returns: 'void' },

  bpf_dynptr_from_mem: { takes: [outputOrEmpty, anything, newDynptr('local')], effects: checkDynptrSource },
  bpf_dynptr_read: { takes: [outputOrEmpty, dynptr, anything, anything] },
  bpf_dynptr_write: {
    takes: [dynptr, anything, inputOrEmpty, anything],
    changesPacket: 'sometimes',
    effects(call: Call): void {
      // A write may have to pull the packet's data in first.
      call.changesPacket = dynptrOf(call).kind === 'skb';
    },
  },
  bpf_dynptr_data: {
    takes: [dynptr, anything, resultSize],
    effects(call: Call): void {
      call.refId = dynptrOf(call).refId;
    },
    returns: (call) => pointer(MEMORY_OR_NULL, { size: call.resultSize, dynptrId: dynptrOf(call).id }),
    reference: shares,
  },
};
