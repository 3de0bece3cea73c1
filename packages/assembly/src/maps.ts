import type { Btf } from '@drybpf/btf';
import { type BpfMap, MAP_TYPES, MapFlag, type MapType } from '@drybpf/uapi';
import type { FieldFinder } from './fields.js';
import type { ProgramTypes, StructSpec } from './types.js';

/** A map. What is left out is as in the default map of its type. */
export interface MapSpec extends Partial<
  Pick<BpfMap, 'keySize' | 'valueSize' | 'maxEntries' | 'flags' | 'extra'>
> {
  /** By default, `array`. */
  readonly type?: MapType;
  /** The value's members, or a type's name. It gives the map BTF, and its special fields. */
  readonly value?: StructSpec | string;
  /** The name of the key's type, in a map that has BTF. By default, `int`. */
  readonly key?: string;
  readonly inner?: MapSpec;
  /** Contents, which make it global data. A string gets a NUL at its end. */
  readonly data?: Uint8Array | string;
  /** Programs cannot write it and it is frozen, like `.rodata`. */
  readonly constant?: boolean;
}

const RING: MapSpec = { keySize: 0, valueSize: 0, maxEntries: 4096 };
const KEYLESS: MapSpec = { keySize: 0 };
const DESCRIPTORS: MapSpec = { valueSize: 4 };
const DEVICES: MapSpec = { ...DESCRIPTORS, flags: MapFlag.readOnlyProgram };
const OF_MAPS: MapSpec = { ...DESCRIPTORS, inner: {} };
const STORAGE: MapSpec = { value: 'u64', maxEntries: 0, flags: MapFlag.noPrealloc };
const CGROUP_STORAGE: MapSpec = { keySize: 8, maxEntries: 0 };

/** What each type needs beyond one entry with a key of 4 bytes and a value of 8. */
const SHAPES: Partial<Record<MapType, MapSpec>> = {
  prog_array: DESCRIPTORS,
  perf_event_array: DESCRIPTORS,
  cgroup_array: DESCRIPTORS,
  cpumap: DESCRIPTORS,
  xskmap: DESCRIPTORS,
  devmap: DEVICES,
  devmap_hash: DEVICES,
  array_of_maps: OF_MAPS,
  hash_of_maps: OF_MAPS,
  lpm_trie: { keySize: 8, flags: MapFlag.noPrealloc },
  queue: KEYLESS,
  stack: KEYLESS,
  bloom_filter: KEYLESS,
  ringbuf: RING,
  user_ringbuf: RING,
  cgroup_storage: CGROUP_STORAGE,
  percpu_cgroup_storage: CGROUP_STORAGE,
  sk_storage: STORAGE,
  inode_storage: STORAGE,
  task_storage: STORAGE,
  cgrp_storage: STORAGE,
  arena: { keySize: 0, valueSize: 0, flags: MapFlag.mmapable },
};

const DEFAULT_MAPS: Readonly<Record<string, MapSpec>> = {
  ...Object.fromEntries(MAP_TYPES.map((type) => [type, { type }])),
  counters: { maxEntries: 4 },
  buffers: { type: 'hash', valueSize: 64 },
  locks: { value: { lock: 'bpf_spin_lock', count: 'u32' } },
  timers: { value: { timer: 'bpf_timer', count: 'u64' } },
  data: { data: new Uint8Array(64) },
  rodata: { data: 'constant', constant: true },
};

export function findMap(name: string, own: Readonly<Record<string, MapSpec>> = {}): MapSpec | undefined {
  return [own, DEFAULT_MAPS].find((maps) => Object.hasOwn(maps, name))?.[name];
}

/** Adds the map's types, and gives a function that makes the map once the BTF is built. */
export function declareMap(
  name: string,
  given: MapSpec,
  types: ProgramTypes,
): (btf: Btf, fields: FieldFinder) => BpfMap {
  const { type = 'array' } = given;
  const spec = { ...SHAPES[type], ...given };
  const data = typeof spec.data === 'string' ? new TextEncoder().encode(`${spec.data}\0`) : spec.data;
  const inner = spec.inner && declareMap(`${name}_inner`, spec.inner, types);

  const valueName = typeof spec.value === 'object' ? `${name}_value` : spec.value;
  if (typeof spec.value === 'object') types.declare(`${name}_value`, spec.value);
  const value = valueName ? types.named(valueName) : undefined;
  const key = types.named(spec.key ?? 'int');

  return (btf, fields) => ({
    name: name.slice(0, 15),
    type,
    keySize: spec.keySize ?? key.size,
    valueSize: value?.size ?? data?.length ?? spec.valueSize ?? 8,
    maxEntries: spec.maxEntries ?? 1,
    flags: (spec.flags ?? 0) | (spec.constant ? MapFlag.readOnlyProgram : 0),
    extra: spec.extra,
    types: value && { btf, keyId: key.id, valueId: value.id },
    fields: valueName ? fields.of(valueName, 'map') : [],
    // The kernel does not remember the inner map's name.
    inner: inner && { ...inner(btf, fields), name: '' },
    data,
    frozen: spec.constant,
  });
}
