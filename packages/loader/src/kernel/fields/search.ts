import type { Btf, BtfType, DatasecType, StructType } from '@drybpf/btf';
import type { ErrnoName, GraphRootField, KptrField, PlainField } from '@drybpf/uapi';
import { refuseType } from '../btf/refuse-type.js';
import { KPTR_KINDS, KPTR_SIZE, STRUCT_FIELDS, type StructFieldKind } from './kinds.js';

const MAX_FIELDS = 11;
const MAX_DEPTH = 32;
const CONTAINS = 'contains:';

type Kptr = { readonly kind: KptrField['kind']; readonly pointee: StructType };
type GraphRoot = { readonly kind: GraphRootField['kind']; readonly value: StructType; readonly node: string };
type Declared = Pick<PlainField, 'kind'> | Kptr | GraphRoot;

/** A special field as the program declares it, before the types that it names are checked. */
export type DeclaredField = Declared & { readonly offset: number; readonly size: number };

/** A struct's member, or a section's variable. */
interface Slot {
  /** Where the slot's decl tags are. */
  readonly owner: BtfType;
  readonly component: number;
  readonly type: number;
  readonly offset: number;
  /** The size that a section gives its variable. */
  readonly size?: number;
}

/** A kptr, nothing of interest, or the reason why a pointer's type tag is not allowed. */
export function readKptr(btf: Btf, type: BtfType): Kptr | string | undefined {
  const pointer = type.kind === 'volatile' ? btf.type(type.type) : type;
  const tag = pointer.kind === 'ptr' ? btf.type(pointer.type) : undefined;
  if (tag?.kind !== 'type_tag') return undefined;
  if (btf.kindOf(tag.type) === 'type_tag') return 'a pointer has more than one type tag';
  const kind = KPTR_KINDS.find((name) => name === tag.name);
  if (!kind) return `a pointer has the type tag '${tag.name}', which is not a kind of kptr`;
  const pointee = btf.skipModifiers(tag.type);
  return pointee.kind === 'struct' ? { kind, pointee } : 'a kptr does not point to a struct';
}

/** Finds special fields through nested structs and arrays. Like the kernel, it enters no typedef or union. */
export class FieldSearch {
  private readonly btf: Btf;
  private readonly kinds: readonly StructFieldKind[];
  /** The greatest depth at which a struct proved to hold nothing, so that shared structs cost little. */
  private readonly barren = new Map<StructType, number>();
  private found: DeclaredField[] = [];
  private readonly seen = new Set<StructFieldKind>();

  constructor(btf: Btf, kinds: readonly StructFieldKind[]) {
    this.btf = btf;
    this.kinds = kinds;
  }

  fieldsOf(type: StructType | DatasecType): DeclaredField[] {
    this.found = [];
    this.seen.clear();
    if (type.kind === 'struct') this.searchStruct(type, 0, 0);
    else this.searchSection(type);
    return this.found;
  }

  private searchSection(section: DatasecType): void {
    for (const { type, offset, size } of section.variables) {
      const owner = this.btf.type(type);
      if (owner.kind === 'var')
        this.searchSlot({ owner, component: -1, type: owner.type, offset, size }, 0, 0);
    }
  }

  private searchStruct(owner: StructType, base: number, depth: number): void {
    if (depth >= MAX_DEPTH) refuseType(owner, 'structs are nested too deeply', 'E2BIG');
    if (depth <= (this.barren.get(owner) ?? -1)) return;
    const before = this.found.length + this.seen.size;
    owner.members.forEach(({ type, bitOffset }, component) => {
      if (bitOffset % 8 !== 0)
        refuseType(owner, 'a member is not byte aligned, so there can be no special fields');
      this.searchSlot({ owner, component, type, offset: bitOffset / 8 }, base, depth);
    });
    if (this.found.length + this.seen.size === before) this.barren.set(owner, depth);
  }

  private searchSlot(slot: Slot, base: number, depth: number): void {
    const { element, count } = this.flatten(slot);
    if (count === 0) return;
    const kind = this.kinds.find((name) => name === element.name);
    if (kind && STRUCT_FIELDS[kind].unique) {
      if (this.seen.has(kind)) fail(slot, `there is more than one ${kind}`, 'E2BIG');
      this.seen.add(kind);
    }

    const nested = !kind && element.kind === 'struct' ? element : undefined;
    const size = kind ? STRUCT_FIELDS[kind].size : (nested?.size ?? KPTR_SIZE);
    if (slot.size !== undefined && slot.size !== size * count) return;
    const first = this.found.length;
    if (nested) {
      this.searchStruct(nested, base + slot.offset, depth + 1);
    } else {
      const declared = kind ? this.readStructField(slot, element, kind) : this.readPointer(slot, element);
      if (declared) this.add(slot, { ...declared, offset: base + slot.offset, size });
    }
    if (count > 1) this.repeat(slot, this.found.slice(first), count, size);
  }

  private flatten(slot: Slot): { element: BtfType; count: number } {
    let element = this.btf.type(slot.type);
    let count = 1;
    for (let depth = 1; element.kind === 'array'; depth++) {
      if (depth === MAX_DEPTH) fail(slot, 'arrays are nested too deeply', 'E2BIG');
      count = Math.imul(count, element.length) >>> 0;
      element = this.btf.type(element.elementType);
    }
    return { element, count };
  }

  private readPointer(slot: Slot, type: BtfType): Kptr | undefined {
    const kptr = slot.offset % KPTR_SIZE === 0 ? readKptr(this.btf, type) : undefined;
    return typeof kptr === 'string' ? fail(slot, kptr) : kptr;
  }

  private readStructField(slot: Slot, type: BtfType, kind: StructFieldKind): Declared | undefined {
    const { size, alignment } = STRUCT_FIELDS[kind];
    if (slot.offset % alignment !== 0 || type.kind !== 'struct' || type.size !== size) return undefined;
    if (kind !== 'bpf_list_head' && kind !== 'bpf_rb_root') return { kind };

    const tags = this.btf.declTags(slot.owner.id, slot.component).filter((tag) => tag.startsWith(CONTAINS));
    const colon = tags.length === 1 ? tags[0].indexOf(':', CONTAINS.length) : -1;
    if (colon < 0) fail(slot, `a ${kind} needs exactly one tag of the form 'contains:STRUCT:MEMBER'`);
    const name = tags[0].slice(CONTAINS.length, colon);
    const node = tags[0].slice(colon + 1);
    const value =
      this.btf.find(name, 'struct') ??
      fail(slot, `a ${kind} contains the unknown struct '${name}'`, 'ENOENT');
    return node ? { kind, value, node } : fail(slot, `the tag of a ${kind} names no member`);
  }

  private add(slot: Slot, field: DeclaredField): void {
    if (this.found.length === MAX_FIELDS)
      fail(slot, `there are more than ${MAX_FIELDS} special fields`, 'E2BIG');
    this.found.push(field);
  }

  /** Copies the fields of an array's first element for the others. */
  private repeat(slot: Slot, fields: readonly DeclaredField[], count: number, stride: number): void {
    if (fields.length === 0) return;
    const single = fields.find((field) => !('pointee' in field || 'value' in field));
    if (single) fail(slot, `a ${single.kind} cannot be in an array`);
    for (let index = 1; index < count; index++) {
      for (const field of fields) this.add(slot, { ...field, offset: field.offset + index * stride });
    }
  }
}

function fail(slot: Slot, reason: string, errno?: ErrnoName): never {
  refuseType(slot.owner, reason, errno);
}
