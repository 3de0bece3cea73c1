import type { HelperName } from '@drybpf/isa';
import type { BpfMap, ErrnoName, MapType, ProgramType } from '@drybpf/uapi';
import { type Call, type MapTypeModel, type Program, RegType, type Reporter } from '@drybpf/verifier';

type MapTypeRow = Omit<MapTypeModel, 'kind' | 'type'>;
type HelperFilter = (call: Call) => boolean;

function only(...helpers: HelperName[]): HelperFilter {
  const names = new Set<string>(helpers);
  return (call) => names.has(call.name);
}

const MAY_UPDATE_SOCKET_MAPS: ProgramType[] = [
  'socket_filter',
  'sched_cls',
  'sched_act',
  'xdp',
  'sk_reuseport',
  'flow_dissector',
  'sk_lookup',
];

function mayUpdateSocketMap(call: Call): boolean {
  const deletes = call.name === 'bpf_map_delete_elem';
  if (!deletes && call.name !== 'bpf_map_update_elem') return false;
  const { type, attachType } = call.program;
  if (MAY_UPDATE_SOCKET_MAPS.includes(type)) return true;
  if ((type === 'tracing' && attachType === 'trace_iter') || (type === 'sock_ops' && deletes)) return true;
  call.log('cannot update sockmap in this context\n');
  return false;
}

function socketMap(kernelStruct: string, ...helpers: HelperName[]): MapTypeRow {
  const isOwn = only('bpf_map_lookup_elem', 'bpf_sk_select_reuseport', ...helpers);
  return {
    kernelStruct,
    element: RegType.socket,
    allowsHelper: (call) => isOwn(call) || mayUpdateSocketMap(call),
  };
}

function mapOfMaps(kernelStruct: string): MapTypeRow {
  return { kernelStruct, sleepable: true, element: RegType.map, allowsHelper: only('bpf_map_lookup_elem') };
}

function localStorage(...helpers: HelperName[]): MapTypeRow {
  return {
    kernelStruct: 'bpf_local_storage_map',
    sleepable: true,
    allowsHelper: only(...helpers, 'bpf_kptr_xchg'),
  };
}

function arrayValue(map: BpfMap, off: number): ErrnoName | undefined {
  if (map.maxEntries !== 1) return 'ENOTSUPP';
  return off < map.valueSize ? undefined : 'EINVAL';
}

function claimCgroupStorage(
  map: BpfMap,
  earlier: readonly BpfMap[],
  _program: Program,
  reporter: Reporter,
): void {
  if (earlier.some(({ type }) => type === map.type)) {
    reporter.reject('second-cgroup-storage', 'EBUSY', 'only one cgroup storage of each type is allowed', {
      map: map.name,
    });
  }
}

function claimArena(map: BpfMap, earlier: readonly BpfMap[], program: Program, reporter: Reporter): void {
  if (earlier.some(({ type }) => type === 'arena')) {
    reporter.reject('second-arena', 'EBUSY', 'Only one arena per program', { map: map.name });
  }
  if (!program.capable('bpf') || !program.capable('perfmon')) {
    reporter.reject(
      'arena-needs-capabilities',
      'EPERM',
      'CAP_BPF and CAP_PERFMON are required to use arena',
      { map: map.name },
    );
  }
}

const PAGE_SIZE = 4096;

const hash: MapTypeRow = { kernelStruct: 'bpf_htab', sleepable: true };
const devices: MapTypeRow = {
  kernelStruct: 'bpf_dtab',
  allowsHelper: only('bpf_redirect_map', 'bpf_map_lookup_elem'),
};
const queue: MapTypeRow = {
  kernelStruct: 'bpf_queue_stack',
  sleepable: 'sleepsWithQueues',
  allowsHelper: only('bpf_map_push_elem', 'bpf_map_pop_elem', 'bpf_map_peek_elem'),
};
const cgroupStorage: MapTypeRow = {
  kernelStruct: 'bpf_cgroup_storage_map',
  allowsHelper: only('bpf_get_local_storage'),
  claim: claimCgroupStorage,
};

export const mapTypeTable: Readonly<Record<Exclude<MapType, 'unspec'>, MapTypeRow>> = {
  hash,
  lru_hash: hash,
  percpu_hash: hash,
  lru_percpu_hash: hash,
  array: { kernelStruct: 'bpf_array', sleepable: true, directValue: arrayValue },
  percpu_array: { kernelStruct: 'bpf_array', sleepable: true },
  lpm_trie: { kernelStruct: 'lpm_trie' },
  array_of_maps: mapOfMaps('bpf_array'),
  hash_of_maps: mapOfMaps('bpf_htab'),
  queue,
  stack: queue,
  bloom_filter: {
    kernelStruct: 'bpf_bloom_filter',
    allowsHelper: only('bpf_map_push_elem', 'bpf_map_peek_elem'),
  },

  prog_array: { kernelStruct: 'bpf_array', allowsHelper: only('bpf_tail_call') },
  cgroup_array: {
    kernelStruct: 'bpf_array',
    allowsHelper: only('bpf_skb_under_cgroup', 'bpf_current_task_under_cgroup'),
  },
  perf_event_array: {
    kernelStruct: 'bpf_array',
    allowsHelper: only(
      'bpf_perf_event_read',
      'bpf_perf_event_read_value',
      'bpf_perf_event_output',
      'bpf_skb_output',
      'bpf_xdp_output',
    ),
  },
  stack_trace: { kernelStruct: 'bpf_stack_map', allowsHelper: only('bpf_get_stackid') },
  ringbuf: {
    kernelStruct: 'bpf_ringbuf_map',
    sleepable: true,
    allowsHelper: only(
      'bpf_ringbuf_output',
      'bpf_ringbuf_reserve',
      'bpf_ringbuf_reserve_dynptr',
      'bpf_ringbuf_query',
    ),
  },
  user_ringbuf: {
    kernelStruct: 'bpf_ringbuf_map',
    sleepable: true,
    allowsHelper: only('bpf_user_ringbuf_drain'),
  },

  devmap: devices,
  devmap_hash: devices,
  cpumap: { kernelStruct: 'bpf_cpu_map', allowsHelper: only('bpf_redirect_map') },
  xskmap: { ...devices, kernelStruct: 'xsk_map', element: RegType.xdpSocket },
  sockmap: socketMap('bpf_stab', 'bpf_sock_map_update', 'bpf_sk_redirect_map', 'bpf_msg_redirect_map'),
  sockhash: socketMap('bpf_shtab', 'bpf_sock_hash_update', 'bpf_sk_redirect_hash', 'bpf_msg_redirect_hash'),
  reuseport_sockarray: { kernelStruct: 'reuseport_array', allowsHelper: only('bpf_sk_select_reuseport') },

  cgroup_storage: cgroupStorage,
  percpu_cgroup_storage: cgroupStorage,
  sk_storage: localStorage('bpf_sk_storage_get', 'bpf_sk_storage_delete'),
  inode_storage: localStorage('bpf_inode_storage_get', 'bpf_inode_storage_delete'),
  task_storage: localStorage('bpf_task_storage_get', 'bpf_task_storage_delete'),
  cgrp_storage: localStorage('bpf_cgrp_storage_get', 'bpf_cgrp_storage_delete'),

  struct_ops: { kernelStruct: 'bpf_struct_ops_map', refusal: 'bpf_struct_ops map cannot be used in prog' },
  arena: {
    kernelStruct: 'bpf_arena',
    sleepable: true,
    arena: true,
    directValue: (map, off) => (off > map.maxEntries * PAGE_SIZE ? 'ERANGE' : undefined),
    claim: claimArena,
  },
};
