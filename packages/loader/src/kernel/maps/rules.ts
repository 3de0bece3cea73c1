import { MapFlag, type Capability, type MapType, type SpecialFieldKind } from '@drybpf/uapi';
import { KPTR_KINDS } from '../fields/kinds.js';
import * as limits from './limits.js';
import { PROGRAM_ACCESS, USER_ACCESS } from './request.js';

/** The values that an attribute may have: a list, or a range with both ends included. */
export type Allowed = readonly number[] | { readonly min: number; readonly max?: number };

/** What the BTF of the key must be. `refused` is for the map types that take no BTF at all. */
export type KeyTypeRule =
  'any' | 'optional' | 'absent' | 'refused' | 'int32' | 'array index' | 'struct' | 'cgroup';

export interface MapRule {
  readonly keySize: Allowed;
  readonly valueSize: Allowed;
  readonly maxEntries: Allowed;
  readonly flags: number;
  readonly requiredFlags?: number;
  /** What a table cannot say. */
  readonly limits?: readonly limits.Limit[];
  readonly takesExtra?: true;
  readonly capability?: Capability;
  /** Whether a missing capability is reported in preference to bad attributes. */
  readonly capabilityFirst?: true;
  /** The option without which the kernel lacks the type. */
  readonly config?: string;
  /** Whether some kernel that we model predates the type. */
  readonly recent?: true;
  readonly keyType: KeyTypeRule;
  readonly fields?: readonly SpecialFieldKind[];
  readonly holdsMaps?: true;
  /** Whether a map-in-map cannot hold it. */
  readonly outerOnly?: true;
  /** Flags that the kernel sets by itself. */
  readonly impliedFlags?: number;
}

const POSITIVE = { min: 1 };
const NUMA = MapFlag.numaNode;
const ACCESS = USER_ACCESS | PROGRAM_ACCESS;

const REFERENCES: readonly SpecialFieldKind[] = [...KPTR_KINDS, 'bpf_refcount'];
const UNLOCKED_FIELDS: readonly SpecialFieldKind[] = [
  ...REFERENCES,
  'bpf_timer',
  'bpf_wq',
  'bpf_list_head',
  'bpf_rb_root',
];
const ALL_FIELDS: readonly SpecialFieldKind[] = [...UNLOCKED_FIELDS, 'bpf_spin_lock'];

const array: MapRule = {
  keySize: [4],
  valueSize: POSITIVE,
  maxEntries: POSITIVE,
  flags: NUMA | ACCESS,
  limits: [limits.array],
  keyType: 'array index',
};
const descriptorArray: MapRule = { ...array, valueSize: [4], flags: NUMA | USER_ACCESS, keyType: 'refused' };

const hash: MapRule = {
  keySize: POSITIVE,
  valueSize: POSITIVE,
  maxEntries: POSITIVE,
  flags: NUMA | ACCESS | MapFlag.noPrealloc | MapFlag.zeroSeed,
  limits: [limits.hash],
  keyType: 'any',
};
const lruHash: MapRule = {
  ...hash,
  flags: hash.flags | MapFlag.noCommonLru,
  limits: [limits.lru, limits.hash],
  capability: 'bpf',
};

const queue: MapRule = {
  keySize: [0],
  valueSize: POSITIVE,
  maxEntries: POSITIVE,
  flags: NUMA | ACCESS,
  limits: [limits.queue],
  capability: 'bpf',
  keyType: 'any',
};

const ringBuffer: MapRule = {
  keySize: [0],
  valueSize: [0],
  maxEntries: POSITIVE,
  flags: NUMA,
  limits: [limits.ringBuffer],
  keyType: 'any',
};

const localStorage: MapRule = {
  keySize: [4],
  valueSize: POSITIVE,
  maxEntries: [0],
  flags: MapFlag.noPrealloc | MapFlag.clone,
  requiredFlags: MapFlag.noPrealloc,
  limits: [limits.needsTypes, limits.storageValue],
  capability: 'bpf',
  keyType: 'int32',
  fields: [...REFERENCES, 'bpf_spin_lock'],
};

const cgroupStorage: MapRule = {
  keySize: [8, 16],
  valueSize: POSITIVE,
  maxEntries: [0],
  flags: NUMA | ACCESS,
  config: 'CONFIG_CGROUP_BPF',
  keyType: 'cgroup',
  outerOnly: true,
};

const redirect: MapRule = {
  keySize: [4],
  valueSize: [4, 8],
  maxEntries: POSITIVE,
  flags: NUMA | USER_ACCESS,
  capability: 'net_admin',
  config: 'CONFIG_NET',
  keyType: 'refused',
};
const deviceMap: MapRule = { ...redirect, impliedFlags: MapFlag.readOnlyProgram };
const socketMap: MapRule = { ...redirect, capabilityFirst: true, config: 'CONFIG_INET' };

export const MAP_RULES: Record<Exclude<MapType, 'unspec'>, MapRule> = {
  array: { ...array, flags: array.flags | MapFlag.mmapable | MapFlag.innerMap, fields: ALL_FIELDS },
  percpu_array: { ...array, limits: [limits.perCpu, limits.array], fields: REFERENCES },
  prog_array: { ...descriptorArray, keyType: 'any', outerOnly: true },
  perf_event_array: { ...descriptorArray, flags: descriptorArray.flags | MapFlag.preserveElements },
  cgroup_array: { ...descriptorArray, config: 'CONFIG_CGROUPS' },
  array_of_maps: { ...descriptorArray, holdsMaps: true },
  reuseport_sockarray: {
    ...array,
    valueSize: [4, 8],
    capability: 'bpf',
    config: 'CONFIG_INET',
    keyType: 'any',
  },

  hash: { ...hash, fields: ALL_FIELDS },
  percpu_hash: { ...hash, limits: [limits.perCpu, limits.hash], fields: REFERENCES },
  lru_hash: { ...lruHash, fields: UNLOCKED_FIELDS },
  lru_percpu_hash: { ...lruHash, limits: [limits.lru, limits.perCpu, limits.hash], fields: REFERENCES },
  hash_of_maps: { ...hash, valueSize: [4], keyType: 'refused', holdsMaps: true },

  queue,
  stack: queue,
  ringbuf: ringBuffer,
  user_ringbuf: ringBuffer,

  sk_storage: { ...localStorage, config: 'CONFIG_NET' },
  inode_storage: { ...localStorage, config: 'CONFIG_BPF_LSM' },
  task_storage: localStorage,
  cgrp_storage: { ...localStorage, config: 'CONFIG_CGROUPS', recent: true },
  cgroup_storage: { ...cgroupStorage, limits: [limits.storageValue], fields: ['bpf_spin_lock'] },
  percpu_cgroup_storage: { ...cgroupStorage, limits: [limits.perCpuValue] },

  devmap: deviceMap,
  devmap_hash: { ...deviceMap, maxEntries: { min: 1, max: 2 ** 31 } },
  cpumap: { ...redirect, flags: NUMA, limits: [limits.cpuMap], capability: 'bpf', capabilityFirst: true },
  xskmap: { ...socketMap, valueSize: [4], config: 'CONFIG_XDP_SOCKETS' },
  sockmap: { ...socketMap, maxEntries: { min: 1, max: 2 ** 31 - 1 } },
  sockhash: {
    ...socketMap,
    keySize: POSITIVE,
    maxEntries: { min: 1, max: limits.MAX_BUCKETS },
    limits: [limits.socketHash],
  },

  lpm_trie: {
    keySize: { min: 5, max: 260 },
    valueSize: { min: 1, max: limits.MAX_TRIE_VALUE },
    maxEntries: POSITIVE,
    flags: NUMA | ACCESS | MapFlag.noPrealloc,
    requiredFlags: MapFlag.noPrealloc,
    capability: 'bpf',
    capabilityFirst: true,
    keyType: 'struct',
  },
  stack_trace: {
    keySize: [4],
    valueSize: POSITIVE,
    maxEntries: POSITIVE,
    flags: NUMA | USER_ACCESS | MapFlag.stackBuildId,
    limits: [limits.stackTrace],
    capability: 'bpf',
    capabilityFirst: true,
    config: 'CONFIG_PERF_EVENTS',
    keyType: 'refused',
  },
  bloom_filter: {
    ...queue,
    flags: NUMA | ACCESS | MapFlag.zeroSeed,
    limits: [limits.bloomFilter],
    takesExtra: true,
    capabilityFirst: true,
    keyType: 'absent',
  },
  arena: {
    keySize: [0],
    valueSize: [0],
    maxEntries: POSITIVE,
    flags: MapFlag.mmapable | MapFlag.segvOnFault | MapFlag.noUserConversion,
    requiredFlags: MapFlag.mmapable,
    limits: [limits.arena],
    takesExtra: true,
    capability: 'bpf',
    capabilityFirst: true,
    recent: true,
    keyType: 'optional',
  },
  struct_ops: {
    keySize: [4],
    valueSize: POSITIVE,
    maxEntries: [1],
    flags: MapFlag.link | MapFlag.valueTypeBtfObjectFd,
    limits: [limits.structOps],
    capability: 'bpf',
    config: 'CONFIG_BPF_JIT',
    keyType: 'any',
    outerOnly: true,
  },
};
