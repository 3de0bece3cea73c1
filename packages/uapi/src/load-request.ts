import type { Btf } from '@drybpf/btf';
import type { Instruction } from '@drybpf/isa';
import type { AttachType, MapType, ProgramType } from './names.js';
import type { SpecialField, TypeRef } from './special-fields.js';

/** A map that the kernel agreed to create. Two maps are the same when they are the same object. */
export interface BpfMap {
  /** The name that the kernel holds and prints: at most 15 characters, `obj.rodata` for global data. */
  readonly name: string;
  readonly type: MapType;
  readonly keySize: number;
  readonly valueSize: number;
  readonly maxEntries: number;
  /** `MapFlag` bits. */
  readonly flags: number;
  readonly extra?: bigint;
  /** Absent when the map was created without BTF. */
  readonly types?: { readonly btf: Btf; readonly keyId: number; readonly valueId: number };
  /** The value's special fields, in order of offset. */
  readonly fields: readonly SpecialField[];
  /** What a map-in-map holds, as the kernel remembers it. */
  readonly inner?: BpfMap;
  /** The value of a global data map. */
  readonly data?: Uint8Array;
  readonly frozen?: boolean;
}

/** An object's BTF, once the kernel has accepted it. */
export interface ProgramBtf {
  readonly types: Btf;
  /** The special fields of each struct that has any, by type id, for objects that a program allocates. */
  readonly objectFields: ReadonlyMap<number, readonly SpecialField[]>;
}

export interface FuncInfo {
  /** The index of the function's first instruction. */
  readonly insn: number;
  readonly typeId: number;
}

export interface LineInfo {
  readonly insn: number;
  readonly file: string;
  /** The source line as the compiler stored it. */
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

/** What `BPF_PROG_LOAD` is given for one program. */
export interface LoadRequest {
  readonly name: string;
  readonly type: ProgramType;
  /** `expected_attach_type`. Absent means 0, which the kernel cannot tell from `cgroup_inet_ingress`. */
  readonly attachType?: AttachType;
  /** One entry per 8-byte slot, linked and relocated. */
  readonly instructions: readonly Instruction[];
  readonly license: string;
  /** `ProgramFlag` bits. */
  readonly flags: number;
  /** A pseudo load of a map or a map value has an index into this list as its `imm`. */
  readonly maps: readonly BpfMap[];
  /**
   * The module BTFs that the program refers to, numbered from 1, with 0 for `vmlinux`. The number is
   * a kfunc call's `off`, and the second `imm` of the pseudo load of a kernel variable.
   */
  readonly moduleTypes: readonly Btf[];
  readonly btf?: ProgramBtf;
  readonly funcInfo: readonly FuncInfo[];
  readonly lineInfo: readonly LineInfo[];
  /** `attach_btf_id`: a function, typedef or struct_ops type of the kernel, or a function of `attachProgram`. */
  readonly attachTarget?: TypeRef;
  /** `attach_prog_fd`: the loaded program that this one traces or replaces. */
  readonly attachProgram?: LoadRequest;
  /** For struct_ops, the index of the member that the program implements. */
  readonly structOpsMember?: number;
  /** Whether the instructions and global data came from a big-endian object. */
  readonly bigEndian?: boolean;
}
