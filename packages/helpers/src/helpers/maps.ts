import { type BpfMap, MapFlag, type MapType } from '@drybpf/uapi';
import { type Call, type CallSite, pointer, type Register, RegType } from '@drybpf/verifier';
import { holdsSockets, key, map, mapOf, outputValue, peekedValue, value } from '../arguments/maps.js';
import { anything, context } from '../arguments/values.js';
import type { HelperTable } from '../define.js';
import { mapValueOrNull } from '../results.js';

function checkWritable(call: Call): void {
  const { flags, name } = mapOf(call);
  if (flags & MapFlag.readOnlyProgram) {
    call.reject('map-read-only', 'EACCES', 'write into map forbidden', {
      register: 1,
      map: name,
      callee: call.name,
    });
  }
}

const firstProgramArray = new WeakMap<CallSite, BpfMap>();

function checkTailCall(call: Call): void {
  const programs = mapOf(call);
  if (programs.type !== 'prog_array') {
    call.reject('tail-call-map-type', 'EINVAL', 'kernel subsystem misconfigured verifier', {
      register: 2,
      map: programs.name,
      mapType: programs.type,
    });
  }

  // Against speculation, the kernel masks the index to the size of the map, so there can be only one.
  if (!call.program.capable('perfmon')) {
    const first = firstProgramArray.get(call.site) ?? programs;
    firstProgramArray.set(call.site, first);
    if (first !== programs) {
      call.site.lateRefusal = {
        code: 'tail-call-two-maps',
        errno: 'EINVAL',
        message: 'tail_call abusing map_ptr',
        operands: { register: 2 },
      };
    }
  }

  // A known index becomes a direct jump.
  const index = call.register(3);
  if (index.isScalar && index.value.isConstant && index.value.unsignedValue < programs.maxEntries) {
    call.markPrecise(3);
  }
}

function checkLocalStorageFlags(call: Call): void {
  if (!call.register(2).isNull) {
    const message = "get_local_storage() doesn't support non-zero flags";
    call.reject('local-storage-flags', 'EINVAL', message, { register: 2 });
  }
  if (call.program.kernel.behaviours.marksNullsPrecise) call.markPrecise(2);
}

function localStorage(call: Call): Register {
  const storage = mapOf(call);
  const result = pointer(RegType.mapValue, { map: storage, mapUid: call.mapUid });
  // A lock is known by the id of the pointer to it.
  return storage.fields.some(({ kind }) => kind === 'bpf_spin_lock') ? result.withId(call.newId()) : result;
}

const QUEUES: MapType[] = ['queue', 'stack'];

export const mapHelpers: HelperTable = {
  bpf_map_lookup_elem: {
    takes: [map, key],
    returns: mapValueOrNull,
    packetAccess: true,
    reference: (call) => (holdsSockets(mapOf(call)) ? 'acquires' : undefined),
  },
  bpf_map_lookup_percpu_elem: {
    takes: [map, key, anything],
    returns: mapValueOrNull,
    packetAccess: true,
    maps: ['percpu_array', 'percpu_hash', 'lru_percpu_hash'],
  },
  bpf_map_update_elem: {
    takes: [map, key, value, anything],
    packetAccess: true,
    afterArguments: checkWritable,
  },
  bpf_map_delete_elem: { takes: [map, key], packetAccess: true, afterArguments: checkWritable },
  bpf_map_push_elem: {
    takes: [map, value, anything],
    packetAccess: true,
    afterArguments: checkWritable,
    maps: [...QUEUES, 'bloom_filter'],
  },
  bpf_map_pop_elem: { takes: [map, outputValue], afterArguments: checkWritable, maps: QUEUES },
  bpf_map_peek_elem: { takes: [map, peekedValue], maps: [...QUEUES, 'bloom_filter'] },
  bpf_tail_call: {
    takes: [context, map, anything],
    returns: 'void',
    tailCall: true,
    changesPacket: true,
    afterArguments: checkTailCall,
    maps: ['prog_array'],
  },
  bpf_get_local_storage: {
    takes: [map, anything],
    returns: localStorage,
    effects: checkLocalStorageFlags,
    maps: ['cgroup_storage', 'percpu_cgroup_storage'],
  },
};
