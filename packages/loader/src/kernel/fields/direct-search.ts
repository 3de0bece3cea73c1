// Special fields without `hasFieldRecords`: a search of its own for each kind, among a value's direct members.
// A fault in one search leaves the map without fields of that kind.
import type { Btf, BtfType, DatasecType, StructType } from '@drybpf/btf';
import type { KptrField, SpecialField } from '@drybpf/uapi';
import type { SyscallContext } from '../syscall.js';
import { findKernelStruct } from './bind.js';
import { KPTR_SIZE, STRUCT_FIELDS } from './kinds.js';

const MAX_KPTRS = 8;
/** The tags were renamed later: this `kptr` holds no reference. */
const KPTR_TAGS = new Map<string, KptrField['kind']>([
  ['kptr', 'kptr_untrusted'],
  ['kptr_ref', 'kptr'],
]);

interface Slot {
  readonly type: BtfType;
  /** In bytes, and so a fraction for a bitfield. */
  readonly offset: number;
}

/** A struct's members, or those of a section's variables that have the size. */
function slotsOf(btf: Btf, value: StructType | DatasecType, size: number): Slot[] {
  if (value.kind === 'struct')
    return value.members.map(({ type, bitOffset }) => ({ type: btf.type(type), offset: bitOffset / 8 }));
  return value.variables.flatMap(({ type, offset, size: own }) => {
    const variable = btf.type(type);
    return variable.kind === 'var' && own === size ? [{ type: btf.type(variable.type), offset }] : [];
  });
}

function findSingle(
  btf: Btf,
  value: StructType | DatasecType,
  kind: 'bpf_spin_lock' | 'bpf_timer',
): SpecialField[] {
  const { size, alignment } = STRUCT_FIELDS[kind];
  const named = slotsOf(btf, value, size).filter(({ type }) => type.name === kind);
  const found = named.filter(({ type }) => type.kind === 'struct' && type.size === size);
  if (found.length !== 1 || named.some(({ offset }) => offset % alignment !== 0)) return [];
  return [{ kind, offset: found[0].offset, size }];
}

function findKptrs(btf: Btf, value: StructType | DatasecType, context: SyscallContext): SpecialField[] {
  const kptrs: SpecialField[] = [];
  for (const { type, offset } of slotsOf(btf, value, KPTR_SIZE)) {
    // Every member must be aligned as a kptr is, whatever its own type.
    if (offset % KPTR_SIZE !== 0) return [];
    const tag = type.kind === 'ptr' ? btf.type(type.type) : undefined;
    if (tag?.kind !== 'type_tag') continue;
    const kind = KPTR_TAGS.get(tag.name);
    const declared = btf.skipModifiers(tag.type);
    if (!kind || btf.kindOf(tag.type) === 'type_tag' || declared.kind !== 'struct') return [];
    const pointee = findKernelStruct(context.kernel, declared.name);
    if (!pointee || (kind === 'kptr' && !context.hasDestructor(pointee))) return [];
    kptrs.push({ kind, offset, size: KPTR_SIZE, pointee });
  }
  return kptrs.length > MAX_KPTRS ? [] : kptrs;
}

export function findDirectFields(
  btf: Btf,
  value: StructType | DatasecType,
  context: SyscallContext,
): SpecialField[] {
  return [
    ...findSingle(btf, value, 'bpf_spin_lock'),
    ...findSingle(btf, value, 'bpf_timer'),
    ...findKptrs(btf, value, context),
  ].sort((a, b) => a.offset - b.offset);
}
