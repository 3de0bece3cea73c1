export { Btf, type ParseOptions, type SearchOptions } from './btf.js';
export { BtfBuilder, buildBtf, type BuilderOptions } from './builder.js';
export type { TypeSpec } from './encode.js';
export { BTF_LIMITS, BtfError } from './errors.js';
export { CORE_RELOCATION_KINDS, parseBtfExt } from './ext.js';
export type { BtfExt, CoreRelocation, CoreRelocationKind, FuncInfoRecord, LineInfoRecord } from './ext.js';
export { isComposite, isEnum, isModifier, kindName } from './kinds.js';
export { essentialName } from './name-index.js';
export type * from './types.js';
