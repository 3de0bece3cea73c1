import type { Btf } from '@drybpf/btf';
import type { BpfMap, Capability, LoadRequest, TypeRef } from '@drybpf/uapi';
import type { LoadRefusal } from './errors.js';
import type { BpfObject, Note, ObjectMap, ObjectProgram } from './object.js';

/** `foo[1].bar = 0x10`, parsed. A string as an index or a value is the name of an enumerator. */
export interface Preset {
  readonly text: string;
  readonly variable: string;
  readonly path: readonly ({ readonly member: string } | { readonly index: bigint | string })[];
  readonly value: bigint | string;
}

export type MapField =
  'type' | 'key_size' | 'value_size' | 'max_entries' | 'map_flags' | 'map_extra' | 'numa_node';

/** `NAME.FIELD=N`, parsed. `NAME.inner` is what a map-in-map holds. */
export interface MapOverride {
  readonly map: string;
  readonly field: MapField;
  readonly value: bigint;
}

export interface PrepareOptions {
  /** What the loading process holds. All, by default. */
  readonly capabilities?: readonly Capability[];
  /** Values for global variables, from `parsePreset`. */
  readonly presets?: readonly Preset[];
  /** Skip a preset whose variable this object lacks, as a batch of objects needs. */
  readonly ignoreUnknownPresets?: boolean;
  /** Changes to map definitions, from `parseMapOverride`. */
  readonly mapOverrides?: readonly MapOverride[];
  /**
   * A program type (`sched_cls`) or a section name (`cgroup/connect4`) for the programs whose section gives
   * no type or, when there are none, for all.
   */
  readonly type?: string;
  /** The kernel function, hook or tracepoint for the programs that need one and name none or, when there are none, for all that need one. */
  readonly attachTo?: string;
  /**
   * `maps`, the default, raises a `max_entries` of 0 to 1. `veristat` also verifies an `freplace` program as
   * the type that its context suggests. `none` leaves the object as libbpf would.
   */
  readonly fixups?: 'none' | 'maps' | 'veristat';
  /** Whether to create a map. A use of one that is left out is poisoned. */
  readonly createsMap?: (map: ObjectMap) => boolean;
  /** The types to relocate against, in place of the kernel's. */
  readonly coreTypes?: Btf;
  /** Whether the kernel registers this struct for struct_ops. By default, any that has a `bpf_struct_ops_` wrapper. */
  readonly registersStructOps?: (name: string, types: Btf) => boolean;
  /** Whether the kernel can release a referenced kptr to this struct. By default, it can release any. */
  readonly hasDestructor?: (type: TypeRef) => boolean;
}

/** Settings for one program. They outrank the object and `PrepareOptions`. */
export interface LinkOptions {
  readonly type?: string;
  readonly attachTo?: string;
  /** The loaded program that an `freplace`, `fentry` or `fexit` program attaches to. */
  readonly attachProgram?: LoadRequest;
  /** `ProgramFlag` bits to add. */
  readonly flags?: number;
}

/** An instruction that could not be resolved. It became a call that the verifier rejects if it gets there. */
export type PoisonedInstruction =
  | {
      readonly kind: 'core';
      readonly insn: number;
      /** As in `struct task_struct`. */
      readonly type: string;
      /** The member's path or the enumerator; empty when the relocation is about the type itself. */
      readonly field: string;
      /** As libbpf prints it. */
      readonly relocation: string;
    }
  | { readonly kind: 'map'; readonly insn: number; readonly map: string }
  | { readonly kind: 'kfunc'; readonly insn: number; readonly kfunc: string };

export interface LinkedProgram {
  readonly ok: true;
  readonly request: LoadRequest;
  readonly poisoned: readonly PoisonedInstruction[];
  /**
   * How libbpf's load fails even if the verifier accepts: a program array starts with another program, which is
   * not loaded. A caller that loads those programs too can ignore it.
   */
  readonly lateRefusal?: LoadRefusal;
  readonly notes: readonly Note[];
}

export interface RefusedProgram {
  readonly ok: false;
  readonly refusal: LoadRefusal;
  readonly notes: readonly Note[];
}

export type LinkResult = LinkedProgram | RefusedProgram;

export interface CreatedMap {
  /** Its `name`, `slots` and `members` are the object's; its sizes are those that were asked of the kernel. */
  readonly definition: ObjectMap;
  /** The very object that every `LoadRequest.maps` holds. */
  readonly map: BpfMap;
  /** What the loader writes into it: global data, arena variables, or a struct_ops value in the kernel's layout. */
  readonly contents?: Uint8Array;
}

/** An object together with a kernel. Each stage runs at most once, when the first program needs it. */
export interface PreparedObject {
  readonly object: BpfObject;
  /** Links one program as if it were the only one to load. */
  link(program: ObjectProgram | string, options?: LinkOptions): LinkResult;
  /** The maps that all programs share. */
  maps():
    | { readonly ok: true; readonly maps: readonly CreatedMap[] }
    | { readonly ok: false; readonly refusal: LoadRefusal };
}
