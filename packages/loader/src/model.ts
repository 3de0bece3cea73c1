import type { Btf, CoreRelocation, FuncType, VarType } from '@drybpf/btf';
import { isSubprogramCall, type Instruction } from '@drybpf/isa';
import type { FuncInfo, LineInfo } from '@drybpf/uapi';
import type { BpfObject, ObjectMap, ObjectProgram } from './api/object.js';
import { lastAtOrBefore } from './search.js';
import type { ProgramKind } from './section-names.js';

// What opening an object leaves for the later stages, beyond its public face.

export interface ParsedFunction extends ObjectProgram {
  readonly kind?: ProgramKind;
  readonly sectionIndex: number;
  /** The index of its first instruction in its section. */
  readonly start: number;
  readonly global: boolean;
  readonly hidden: boolean;
  /** These count instructions from the function's start. */
  readonly relocations: Map<number, Relocation>;
  readonly references: Map<number, string>;
  readonly funcInfo: FuncInfo[];
  readonly lineInfo: LineInfo[];
  readonly coreRelocations: PlacedCoreRelocation[];
}

export interface PlacedCoreRelocation {
  readonly insn: number;
  /** Its position among those of its section, by which libbpf's warnings name it. */
  readonly ordinal: number;
  readonly record: CoreRelocation;
}

export type Relocation =
  | { readonly kind: 'map'; readonly map: ParsedMap }
  | { readonly kind: 'data'; readonly map: ParsedMap; readonly offset: number }
  /** The number that those bytes of the map start with, in place of their address. */
  | { readonly kind: 'constant'; readonly map: ParsedMap; readonly offset: number; readonly size: number }
  | { readonly kind: 'extern'; readonly extern: Extern }
  /** Without `callee` if no function is at that place. */
  | { readonly kind: 'subprogram'; readonly callee: ParsedFunction | undefined };

export interface ParsedMap extends ObjectMap {
  /** The name that libbpf uses in warnings and, cut short, gives the kernel. */
  readonly loaderName: string;
  /** Where its definition or its data is. Absent for `.kconfig`. */
  readonly place?: { readonly section: number; readonly offset: number; readonly size: number };
  /** The bytes that the object has for it: global data, arena variables or a struct_ops value. */
  readonly initial?: Uint8Array;
  /** Where the `values` member starts in the definition. */
  readonly slotsOffset?: number;
  readonly slots: Map<number, string>;
  readonly members: Map<string, string>;
}

interface ExternBase {
  readonly name: string;
  readonly weak: boolean;
  readonly declaration: VarType | FuncType;
}

export interface KconfigExtern extends ExternBase {
  readonly kind: 'kconfig';
  readonly shape: 'bool' | 'char' | 'int' | 'tristate' | 'string';
  readonly signed: boolean;
  readonly size: number;
  readonly alignment: number;
  /** In the `.kconfig` map. */
  readonly offset: number;
}

export interface KsymExtern extends ExternBase {
  readonly kind: 'ksym';
  /** A variable's type or a function's prototype. 0 asks for a bare address. */
  readonly typeId: number;
}

export type Extern = KconfigExtern | KsymExtern;

export interface ParsedObject extends BpfObject {
  readonly programs: readonly ParsedFunction[];
  readonly subprograms: readonly ParsedFunction[];
  readonly maps: readonly ParsedMap[];
  /** In libbpf's order, which numbers the poisoned kfunc calls. */
  readonly externs: readonly Extern[];
  /** The types as the compiler wrote them. `types` has the same ids, and is what the kernel is given. */
  readonly declaredTypes?: Btf;
}

export function isGlobalData({ origin }: ObjectMap): boolean {
  return origin === 'data' || origin === 'rodata' || origin === 'bss' || origin === 'kconfig';
}

export function holdsMaps({ type }: Pick<ObjectMap, 'type'>): boolean {
  return type === 'array_of_maps' || type === 'hash_of_maps';
}

/** libbpf leaves a call with stray fields for the verifier to refuse. */
export function isPlainCall(insn: Instruction): boolean {
  return isSubprogramCall(insn) && insn.dst === 0 && insn.off === 0;
}

/** The function that holds an instruction, among those of one section in order of `start`. */
export function functionAt(functions: readonly ParsedFunction[], insn: number): ParsedFunction | undefined {
  const found = lastAtOrBefore(functions, insn, ({ start }) => start);
  return found && insn < found.start + found.instructions.length ? found : undefined;
}
