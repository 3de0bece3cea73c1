interface Entry<K extends string> {
  readonly kind: K;
  readonly id: number;
  /** Empty when the type is anonymous. */
  readonly name: string;
}

interface Reference<K extends string> extends Entry<K> {
  /** The id of the type referred to. */
  readonly type: number;
}

/** Type 0. */
export type VoidType = Entry<'void'>;

export interface IntType extends Entry<'int'> {
  readonly size: number;
  /** Below `size * 8` only for bitfields in the old encoding. */
  readonly bits: number;
  readonly bitOffset: number;
  readonly signed: boolean;
  readonly char: boolean;
  readonly bool: boolean;
}

export interface FloatType extends Entry<'float'> {
  readonly size: number;
}

export type PointerType = Reference<'ptr'>;
export type TypedefType = Reference<'typedef'>;
export type ConstType = Reference<'const'>;
export type VolatileType = Reference<'volatile'>;
export type RestrictType = Reference<'restrict'>;
/** The tag's text is its `name`. */
export type TypeTagType = Reference<'type_tag'>;

export interface ArrayType extends Entry<'array'> {
  readonly elementType: number;
  readonly indexType: number;
  readonly length: number;
}

export interface Member {
  readonly name: string;
  readonly type: number;
  readonly bitOffset: number;
  /** 0 unless the member is a bitfield. */
  readonly bitfieldSize: number;
}

interface Composite<K extends string> extends Entry<K> {
  readonly size: number;
  readonly members: readonly Member[];
}

export type StructType = Composite<'struct'>;
export type UnionType = Composite<'union'>;
export type CompositeType = StructType | UnionType;

export interface Enumerator {
  readonly name: string;
  /** Negative only in a signed enum. */
  readonly value: bigint;
}

interface Enumeration<K extends string> extends Entry<K> {
  readonly size: number;
  readonly signed: boolean;
  readonly values: readonly Enumerator[];
}

export type EnumType = Enumeration<'enum'>;
export type Enum64Type = Enumeration<'enum64'>;

export interface ForwardType extends Entry<'fwd'> {
  readonly union: boolean;
}

export type Linkage = 'static' | 'global' | 'extern';

/** `type` is the function's prototype. */
export interface FuncType extends Reference<'func'> {
  readonly linkage: Linkage;
}

export interface Parameter {
  readonly name: string;
  /** 0 for the `...` of a variadic function. */
  readonly type: number;
}

export interface FuncProtoType extends Entry<'func_proto'> {
  readonly returnType: number;
  readonly params: readonly Parameter[];
}

export interface VarType extends Reference<'var'> {
  readonly linkage: Linkage;
}

export interface SectionVariable {
  /** A `var` or, in an object's `.ksyms`, a `func`. */
  readonly type: number;
  readonly offset: number;
  readonly size: number;
}

export interface DatasecType extends Entry<'datasec'> {
  readonly size: number;
  readonly variables: readonly SectionVariable[];
}

/** The tag's text is its `name`. */
export interface DeclTagType extends Reference<'decl_tag'> {
  /** The index of the tagged member or parameter, or -1 for the type itself. */
  readonly component: number;
}

export type ModifierType = TypedefType | ConstType | VolatileType | RestrictType | TypeTagType;

export type BtfType =
  | VoidType
  | IntType
  | FloatType
  | PointerType
  | ModifierType
  | ArrayType
  | CompositeType
  | EnumType
  | Enum64Type
  | ForwardType
  | FuncType
  | FuncProtoType
  | VarType
  | DatasecType
  | DeclTagType;

export type BtfKind = BtfType['kind'];
export type TypeOfKind<K extends BtfKind> = Extract<BtfType, { readonly kind: K }>;
/** What is left when modifiers and typedefs are skipped. */
export type ResolvedType = Exclude<BtfType, ModifierType>;
