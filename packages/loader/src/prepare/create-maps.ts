import { Errno, MapFlag, type BpfMap, type MapType, type ProgramBtf } from '@drybpf/uapi';
import type { CreatedMap, PrepareOptions } from '../api/load.js';
import type { MapDefinition, Note } from '../api/object.js';
import { describeErrno } from '../errno.js';
import { createMap, type MapRequest, type SyscallContext } from '../kernel/index.js';
import { holdsMaps, isGlobalData, type ParsedMap } from '../model.js';
import { refuse } from '../refusal.js';
import { checkInnerSlots } from './map-slots.js';
import type { StructOpsValue } from './struct-ops.js';

const NAME_LENGTH = 15;

/** These take no key or value types, so libbpf drops any that the object gives. */
const UNTYPED: ReadonlySet<MapType> = new Set<MapType>([
  'perf_event_array',
  'cgroup_array',
  'stack_trace',
  'array_of_maps',
  'hash_of_maps',
  'devmap',
  'devmap_hash',
  'cpumap',
  'xskmap',
  'sockmap',
  'sockhash',
  'queue',
  'stack',
  'arena',
  'struct_ops',
]);

/** One map to create. */
export interface MapOrder {
  /** As the object has it, which is what relocations refer to. */
  readonly parsed: ParsedMap;
  /** With overrides and final sizes. */
  readonly definition: ParsedMap;
  readonly contents?: Uint8Array;
  readonly structOps?: StructOpsValue;
}

export interface Creation {
  readonly context: SyscallContext;
  readonly btf: ProgramBtf | undefined;
  readonly registersStructOps: PrepareOptions['registersStructOps'];
}

export interface CreatedMaps {
  readonly maps: ReadonlyMap<ParsedMap, CreatedMap>;
  readonly notes: readonly Note[];
}

export function createMaps(orders: readonly MapOrder[], creation: Creation): CreatedMaps {
  const maps = new Map<ParsedMap, CreatedMap>();
  const byName = new Map<string, BpfMap>();
  const notes: Note[] = [];
  for (const order of orders) {
    const { definition, structOps } = order;
    const contents = structOps?.contents ?? order.contents;
    const empty = structOps
      ? createStructOps(definition, structOps, creation)
      : create(definition.loaderName, definition, creation, notes);
    const map = isGlobalData(definition) ? populate(definition, empty, contents) : empty;
    if (holdsMaps(definition)) checkInnerSlots(definition, map, byName);
    maps.set(order.parsed, { definition, map, contents });
    byName.set(definition.name, map);
  }
  return { maps, notes };
}

function rejected(name: string, errno: number, reason: string): never {
  const message = `map '${name}': failed to create: ${describeErrno(errno)}`;
  return refuse('map-rejected', errno, message, { map: name }, reason);
}

function requestFor(name: string, definition: MapDefinition): MapRequest {
  const { type, keySize, valueSize, maxEntries, flags, extra, numaNode } = definition;
  return { name: name.slice(0, NAME_LENGTH), type, keySize, valueSize, maxEntries, flags, extra, numaNode };
}

function create(name: string, definition: MapDefinition, creation: Creation, notes: Note[]): BpfMap {
  const { btf, context } = creation;
  const { keyTypeId: keyId, valueTypeId: valueId } = definition;
  const innerDefinition = holdsMaps(definition) ? definition.inner : undefined;
  const inner = innerDefinition && create(`${name}.inner`, innerDefinition, creation, notes);
  const request = { inner, ...requestFor(name, definition) };

  const isTyped = btf && !UNTYPED.has(definition.type) && (keyId !== 0 || valueId !== 0);
  const first = createMap(isTyped ? { types: { btf, keyId, valueId }, ...request } : request, context);
  if (first.ok) return first.value;
  const second = isTyped ? createMap(request, context) : first;
  if (!second.ok) return rejected(name, second.errno, second.reason);
  const warning = `Error in bpf_create_map_xattr(${name}):${describeErrno(first.errno)}. Retrying without BTF.`;
  notes.push({ code: 'map-without-btf', message: `${warning} Cause: ${first.reason}` });
  return second.value;
}

function createStructOps(definition: ParsedMap, value: StructOpsValue, creation: Creation): BpfMap {
  const { name } = definition;
  const { btf, struct, wrapper } = value;
  const request = {
    ...requestFor(name, definition),
    valueSize: wrapper.size,
    flags: definition.flags | (btf.base ? MapFlag.valueTypeBtfObjectFd : 0),
    kernelValueType: { btf, id: wrapper.id },
  };
  const outcome = createMap(request, creation.context);
  if (!outcome.ok) return rejected(name, outcome.errno, outcome.reason);
  if (creation.registersStructOps?.(struct.name, btf) ?? true) return outcome.value;
  return rejected(name, Errno.ENOTSUPP, `the kernel does not register ${struct.name} for struct_ops`);
}

/** Writes a global data map's value. Freezing a read-only one lets the verifier treat its bytes as constants. */
function populate(definition: ParsedMap, map: BpfMap, data: Uint8Array | undefined): BpfMap {
  const frozen = definition.origin === 'rodata' || definition.origin === 'kconfig';
  const special = map.fields.at(0);
  if (special && (frozen || map.flags & MapFlag.mmapable)) {
    const limit = frozen ? 'be frozen' : 'be mapped to user space; make its variables static or __hidden';
    rejected(definition.loaderName, Errno.ENOTSUPP, `a section that holds a ${special.kind} cannot ${limit}`);
  }
  return { data, frozen, ...map };
}
