import type { Btf } from '@drybpf/btf';
import type { Instruction } from '@drybpf/isa';
import type { AttachType, LineInfo, MapType, ProgramType } from '@drybpf/uapi';

export interface OpenOptions {
  /** The file's name or path. Up to its first dot, it begins the names of global data maps, as in `name.rodata`. */
  readonly name?: string;
  /** Refuse what libbpf refuses, where the default is to take it with a note. */
  readonly strict?: boolean;
}

export type NoteCode =
  | 'legacy-maps'
  | 'static-program'
  | 'call-outside-text'
  | 'static-map'
  | 'private-pinning'
  | 'unknown-map-field'
  | 'load-time-constant'
  | 'big-endian'
  | 'unusable-btf'
  | 'sizeless-function'
  | 'doubled-offset'
  | 'map-without-btf'
  | 'guessed-program-type'
  | 'unguessable-program-type';

/** Something that did not stop the load, and that its user should know. */
export interface Note {
  readonly code: NoteCode;
  readonly message: string;
}

/** A function as the compiler left it: neither linked nor relocated. */
export interface ObjectFunction {
  readonly name: string;
  /** Without the `?` that turns autoload off. */
  readonly section: string;
  readonly instructions: readonly Instruction[];
  readonly lineInfo: readonly LineInfo[];
  /** The map, variable or function that an instruction refers to, by the instruction's index. */
  readonly references: ReadonlyMap<number, string>;
}

/** An entry point. */
export interface ObjectProgram extends ObjectFunction {
  /** `unspec` when the section's name gives no type. */
  readonly type: ProgramType;
  readonly attachType?: AttachType;
  /** False for `SEC("?…")`. Such a program links like any other. */
  readonly autoload: boolean;
}

export interface MapDefinition {
  /** `unspec` also stands for a number that Linux does not know. */
  readonly type: MapType;
  readonly keySize: number;
  readonly valueSize: number;
  readonly maxEntries: number;
  readonly flags: number;
  readonly extra: bigint;
  readonly numaNode: number;
  /** Ids in the object's types; 0 when there is none. */
  readonly keyTypeId: number;
  readonly valueTypeId: number;
  /** What a map-in-map holds. */
  readonly inner?: MapDefinition;
}

export interface ObjectMap extends MapDefinition {
  /** The variable's name or, for global data, the section's: `.rodata`. */
  readonly name: string;
  readonly origin: 'btf' | 'legacy' | 'data' | 'rodata' | 'bss' | 'kconfig' | 'struct_ops';
  /** False for `SEC("?.struct_ops")`. */
  readonly autocreate: boolean;
  /** The first contents of a map-in-map or a program array: names of maps or of programs, by key. */
  readonly slots: ReadonlyMap<number, string>;
  /** For struct_ops, the names of the programs, by the name of the member that each implements. */
  readonly members: ReadonlyMap<string, string>;
}

export interface ObjectVariable {
  readonly name: string;
  /** The `name` of the map that holds it. */
  readonly map: string;
  readonly offset: number;
  readonly size: number;
  /** The id of its type in the object's types; 0 without BTF. */
  readonly typeId: number;
}

/** An object file, parsed. It knows no kernel and never changes. */
export interface BpfObject {
  readonly name: string;
  readonly license: string;
  readonly bigEndian: boolean;
  /** In libbpf's order: by section, then by offset. */
  readonly programs: readonly ObjectProgram[];
  /** The functions of `.text`, and any others that are there only to be called. */
  readonly subprograms: readonly ObjectFunction[];
  readonly maps: readonly ObjectMap[];
  readonly variables: readonly ObjectVariable[];
  readonly types?: Btf;
  readonly notes: readonly Note[];
}

/** A BPF object inside a file. */
export interface FoundObject {
  readonly bytes: Uint8Array;
  readonly container: 'none' | 'binary' | 'skeleton';
  /** Where it starts in the file; in a skeleton, counted in characters. */
  readonly offset: number;
  /** The object's name, when the file gives one. */
  readonly name?: string;
}
