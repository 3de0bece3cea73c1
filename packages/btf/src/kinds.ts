import type {
  BtfKind,
  BtfType,
  CompositeType,
  Enum64Type,
  EnumType,
  Linkage,
  ModifierType,
} from './types.js';

/** A kind's position is its number in linux/btf.h. */
export const BTF_KINDS: readonly BtfKind[] = [
  'void',
  'int',
  'ptr',
  'array',
  'struct',
  'union',
  'enum',
  'fwd',
  'typedef',
  'volatile',
  'const',
  'restrict',
  'func',
  'func_proto',
  'var',
  'datasec',
  'float',
  'decl_tag',
  'type_tag',
  'enum64',
];

export const LINKAGES: readonly Linkage[] = ['static', 'global', 'extern'];

/** The kind as the kernel's messages spell it: `STRUCT`, `FUNC_PROTO`, and `UNKNOWN` for void. */
export function kindName(kind: BtfKind): string {
  return kind === 'void' ? 'UNKNOWN' : kind.toUpperCase();
}

/** Whether the type is a qualifier, a type tag or a typedef, all of which the kernel calls modifiers. */
export function isModifier(type: BtfType): type is ModifierType {
  const { kind } = type;
  return (
    kind === 'typedef' ||
    kind === 'const' ||
    kind === 'volatile' ||
    kind === 'restrict' ||
    kind === 'type_tag'
  );
}

export function isComposite(type: BtfType): type is CompositeType {
  return type.kind === 'struct' || type.kind === 'union';
}

export function isEnum(type: BtfType): type is EnumType | Enum64Type {
  return type.kind === 'enum' || type.kind === 'enum64';
}
