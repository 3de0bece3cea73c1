import type { Btf, BtfType } from '@drybpf/btf';
import { isCapable, type MapType, type SpecialField } from '@drybpf/uapi';
import { bindFields } from '../fields/bind.js';
import { findDirectFields } from '../fields/direct-search.js';
import { MAP_VALUE_FIELDS } from '../fields/kinds.js';
import { checkCollections } from '../fields/objects.js';
import { FieldSearch } from '../fields/search.js';
import { attempt, refuse, type SyscallContext } from '../syscall.js';
import { PROGRAM_ACCESS, type TypedMapRequest } from './request.js';
import type { KeyTypeRule, MapRule } from './rules.js';

const EARLIER_KPTR_MAPS: readonly MapType[] = ['hash', 'lru_hash', 'array', 'percpu_array'];

interface Described {
  readonly request: TypedMapRequest;
  readonly btf: Btf;
  readonly key: BtfType;
  readonly value: BtfType;
}

const KEY_TYPES: Record<
  Exclude<KeyTypeRule, 'refused'>,
  { needs: string; accepts: (map: Described) => boolean }
> = {
  any: { needs: 'a type', accepts: ({ key }) => key.kind !== 'void' },
  optional: { needs: 'nothing', accepts: () => true },
  absent: { needs: 'to have no type', accepts: ({ key }) => key.kind === 'void' },
  int32: { needs: 'to be a 32-bit integer', accepts: ({ key }) => isInt(key, 32) },
  struct: { needs: 'to be a struct', accepts: ({ key }) => key.kind === 'struct' },
  'array index': {
    needs: 'to be a 32-bit integer',
    accepts: (map) => isInt(map.key, 32) || isGlobalData(map),
  },
  cgroup: { needs: 'to be a 64-bit integer or a bpf_cgroup_storage_key', accepts: isCgroupKey },
};

function isInt(type: BtfType, bits: number): boolean {
  return type.kind === 'int' && type.bits === bits && type.bitOffset === 0;
}

function isGlobalData({ request, key, value }: Described): boolean {
  return (
    key.kind === 'void' && value.kind === 'datasec' && request.type === 'array' && request.maxEntries === 1
  );
}

function isCgroupKey({ request, btf, key }: Described): boolean {
  if (request.keySize === 8) return isInt(key, 64);
  const layout = [
    { bitOffset: 0, bits: 64 },
    { bitOffset: 64, bits: 32 },
  ];
  return (
    key.kind === 'struct' &&
    key.members.length === layout.length &&
    key.members.every(
      ({ type, bitOffset, bitfieldSize }, i) =>
        bitOffset === layout[i].bitOffset &&
        bitfieldSize === 0 &&
        isInt(btf.skipModifiers(type), layout[i].bits),
    )
  );
}

/** The type without its modifiers, which must be as large as the map says. */
function typeOfSize(btf: Btf, id: number, size: number, part: string): BtfType {
  if (!btf.has(id) || btf.sizeOf(id) !== size)
    refuse('EINVAL', `the ${part}'s type does not have ${size} bytes`);
  const type = btf.skipModifiers(id);
  return type.kind === 'var' ? btf.skipModifiers(type.type) : type;
}

/** Checks a map's BTF, and returns the special fields of its value. */
export function checkMapTypes(
  request: TypedMapRequest,
  rule: MapRule,
  context: SyscallContext,
): SpecialField[] {
  const { btf: program, keyId, valueId } = request.types;
  const btf = program.types;
  const key = keyId === 0 ? btf.type(0) : typeOfSize(btf, keyId, request.keySize, 'key');
  const value = typeOfSize(btf, valueId, request.valueSize, 'value');
  const fields = valueFields(btf, value, context);
  if (fields.length > 0) checkFieldsAllowed(request, rule, fields, context);
  checkCollections(program, fields);

  if (rule.keyType === 'refused') refuse('ENOTSUPP', `${request.type} maps take no BTF`);
  const { needs, accepts } = KEY_TYPES[rule.keyType];
  if (!accepts({ request, btf, key, value })) refuse('EINVAL', `the key needs ${needs}`);
  return fields;
}

/** Malformed fields do not stop the map: the kernel goes on without any, and the verifier rejects their use. */
function valueFields(btf: Btf, value: BtfType, context: SyscallContext): SpecialField[] {
  if (value.kind !== 'struct' && value.kind !== 'datasec') return [];
  if (!context.kernel.behaviours.hasFieldRecords) return findDirectFields(btf, value, context);
  const search = new FieldSearch(btf, MAP_VALUE_FIELDS);
  const outcome = attempt(() => bindFields(btf, value, search.fieldsOf(value), context));
  return outcome.ok ? outcome.value : [];
}

function checkFieldsAllowed(
  request: TypedMapRequest,
  rule: MapRule,
  fields: readonly SpecialField[],
  { capabilities, kernel }: SyscallContext,
): void {
  const [{ kind }] = fields;
  if (!isCapable(capabilities, 'bpf')) refuse('EPERM', `a value with a ${kind} needs CAP_BPF`);
  if (request.flags & PROGRAM_ACCESS) {
    refuse('EACCES', `programs must be able to read and write a value with a ${kind}`);
  }
  const holdsKptrs = kernel.behaviours.hasFieldRecords || EARLIER_KPTR_MAPS.includes(request.type);
  const stray = fields.find(
    (field) => !rule.fields?.includes(field.kind) || ('pointee' in field && !holdsKptrs),
  );
  if (stray) refuse('EOPNOTSUPP', `${request.type} maps cannot hold a ${stray.kind}`);
}
