import type { Btf } from '../btf.js';
import type { CoreRelocation, CoreRelocationKind } from '../ext.js';
import { isComposite, isEnum } from '../kinds.js';
import type { ArrayType, BtfType, CompositeType, Enumerator, Member } from '../types.js';
import { Unresolvable } from './failure.js';

/** One step that C spells: `.name` or `[index]`. Anonymous members make no step. */
export type CoreStep =
  | { readonly kind: 'member'; readonly parent: CompositeType; readonly member: Member }
  | { readonly kind: 'element'; readonly index: number; readonly type: number };

/** What a relocation asks about, in the program's types or in the target's. */
export interface CoreSpec {
  readonly kind: CoreRelocationKind;
  readonly btf: Btf;
  readonly root: BtfType;
  /** For a field, the way to it, starting with the index into a pointer to the root. Otherwise empty. */
  readonly steps: readonly CoreStep[];
  /** For a field, the index taken at every level, anonymous members included. Otherwise empty. */
  readonly indexes: readonly number[];
  readonly bitOffset: number;
  readonly enumerator?: Enumerator;
}

export const MAX_ACCESS_LENGTH = 64;

export function subjectOf(kind: CoreRelocationKind): 'field' | 'type' | 'enumerator' {
  if (kind.startsWith('field_')) return 'field';
  return kind.startsWith('type_') ? 'type' : 'enumerator';
}

export function requireSize(btf: Btf, id: number, pointerSize?: number): number {
  const size = btf.sizeOf(id, pointerSize);
  if (size === undefined || size > 0xffffffff) throw new Unresolvable(`type [${id}] has no size`);
  return size;
}

/** Any index is within an empty array that ends a struct. */
export function isInBounds(array: ArrayType, index: number, previous: CoreStep | undefined): boolean {
  if (array.length > 0) return index < array.length;
  return previous?.kind === 'member' && previous.member === previous.parent.members.at(-1);
}

export function parseSpec(btf: Btf, { kind, typeId, access }: Omit<CoreRelocation, 'offset'>): CoreSpec {
  const spec: CoreSpec = { kind, btf, root: btf.type(typeId), steps: [], indexes: [], bitOffset: 0 };
  const subject = subjectOf(kind);
  if (subject === 'type') {
    if (access !== '0') throw new Unresolvable('a type has no parts to access');
    return spec;
  }

  const parts = access.split(':', MAX_ACCESS_LENGTH + 1);
  if (parts.length > MAX_ACCESS_LENGTH) throw new Unresolvable('the access is nested too deeply');
  if (!parts.every((part) => /^\d+$/.test(part) && Number(part) <= 0x7fffffff)) {
    throw new Unresolvable('the access is not a list of indexes');
  }
  const indexes = parts.map(Number);
  if (subject === 'field') return { ...spec, indexes, ...walk(btf, typeId, indexes) };

  const type = btf.skipModifiers(typeId);
  const enumerator = isEnum(type) && indexes.length === 1 ? type.values.at(indexes[0]) : undefined;
  if (!enumerator) throw new Unresolvable('there is no such enumerator');
  return { enumerator, ...spec };
}

function walk(btf: Btf, root: number, indexes: readonly number[]): Pick<CoreSpec, 'steps' | 'bitOffset'> {
  const steps: CoreStep[] = [];
  let bitOffset = 0;
  let type = btf.skipModifiers(root);
  for (const [level, index] of indexes.entries()) {
    if (level > 0 && isComposite(type) && index < type.members.length) {
      const member = type.members[index];
      if (member.name) steps.push({ kind: 'member', parent: type, member });
      bitOffset += member.bitOffset;
      type = btf.skipModifiers(member.type);
      continue;
    }
    if (level > 0) {
      if (type.kind !== 'array' || !isInBounds(type, index, steps.at(-1))) {
        throw new Unresolvable(`type [${type.id}] has no part ${index}`);
      }
      type = btf.skipModifiers(type.elementType);
    }
    steps.push({ kind: 'element', index, type: type.id });
    bitOffset += index * requireSize(btf, type.id) * 8;
  }
  return { steps, bitOffset: bitOffset >>> 0 };
}
