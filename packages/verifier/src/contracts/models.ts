// The models refer to the path, the path to the program, and the program to the models, so they meet here.
import type { Btf, BtfType } from '@drybpf/btf';
import type {
  Behaviours,
  BpfMap,
  ErrnoName,
  Kernel,
  MapType,
  ProgramType,
  SpecialField,
  SpecialFieldKind,
} from '@drybpf/uapi';
import type { Register } from '../state/register.js';
import type { CallOperations, CallTraits } from './call.js';
import type { PathOperations } from './path.js';
import type { ContextAccess, Program, ProgramRules, ProgramTypeRules } from './program.js';
import type { Reporter } from './rejection.js';

export interface ModelledProgram extends Program {
  /** The models of one kind that this kernel has. */
  models<K extends Model['kind']>(kind: K): readonly Extract<Model, { kind: K }>[];
}

export interface Path extends PathOperations {
  readonly program: ModelledProgram;
}

export interface Call extends Path, CallOperations {}

interface ModelOf<K extends string> {
  readonly kind: K;
  /** The model applies only to a kernel that has this module's BTF. */
  readonly module?: string;
  /** The model applies only to a kernel for which this holds. It is asked once, before any program. */
  readonly appliesTo?: (kernel: Kernel) => boolean;
}

export interface ProgramTypeModel extends ModelOf<'program-type'>, ProgramTypeRules<ModelledProgram> {}

/** Which fields of the socket pointers (`RegType.socket` and its kin) may be read. */
export interface SocketFieldsModel extends ModelOf<'socket-fields'> {
  readonly allows: (type: number, access: ContextAccess) => boolean;
}

/** One parameter of a helper. */
export interface HelperArgument {
  /** The register types that fit, in the order of the message. Without it, any initialised value does. */
  readonly accepts?: readonly number[];
  /** `TypeFlag`s of the register that do not count against `accepts`. */
  readonly ignores?: number | ((register: Register) => number);
  readonly nullable?: boolean;
  /** It is a buffer. A trusted object pointer may stand for one that is `read-only`. */
  readonly buffer?: 'read-only' | 'writable';
  /** The kernel struct that an object pointer must point to, or a check in the place of that one. */
  readonly object?: string | ((call: Call, register: number) => void);
  /** The call gives up the argument's reference: as usual, or through hooks. */
  readonly release?: boolean | ReleaseHooks;
  /** The argument's own reference is of no concern to the call. */
  readonly ignoresReference?: boolean;
  /** The kind to use instead, given the earlier arguments. */
  readonly resolve?: (call: Call) => HelperArgument | undefined;
  /** Runs after the type, offset and reference checks, also for a NULL that was allowed. */
  readonly check?: (call: Call, register: number) => void;
}

export interface ReleaseHooks {
  /** Replaces the checks that the register holds a reference and has no offset. */
  readonly check?: (call: Call, register: number) => void;
  /** Gives up the reference. False if it is not held. */
  readonly release: (call: Call, register: number) => boolean;
}

/** A helper as one program type sees it. */
export interface HelperSignature {
  /** `undefined` stands for a register that the helper does not read. */
  readonly arguments: readonly (HelperArgument | undefined)[];
  /** A function gives r0. A result that may be null gets its id afterwards. */
  readonly returns: 'integer' | 'void' | ((call: Call) => Register);
  readonly gplOnly?: boolean;
  readonly packetAccess?: boolean;
  readonly mightSleep?: boolean;
  readonly allowed?: (program: ModelledProgram) => boolean;
  /** The kernel inlines it, and drops the spills that a compiler put around it. */
  readonly fastcall?: (program: ModelledProgram) => boolean;
}

/** A helper. Its hooks are listed in the order in which they run. */
export interface HelperModel extends ModelOf<'helper'>, CallTraits<Call>, HelperSignature {
  /** With its `bpf_` prefix. */
  readonly name: string;
  readonly afterArguments?: (call: Call) => void;
  /** Runs after the release of a reference, and before the callback is queued. */
  readonly effects?: (call: Call) => void;
  /** The result is a new reference, or (`shares`) is kept alive by `CallFacts.refId`. */
  readonly reference?: (call: Call) => 'acquires' | 'shares' | undefined;
  /** The only map types that it takes. */
  readonly maps?: readonly MapType[];
  readonly afterResult?: (call: Call) => void;
}

/** Which helpers a kind of program has. */
export interface HelperSetModel extends ModelOf<'helper-set'> {
  readonly name: string;
  /** Whether the helper exists for the program, or the signature that it has there in place of its own. */
  readonly lookup: (helper: string, program: ModelledProgram) => boolean | HelperSignature;
}

export interface MapTypeModel extends ModelOf<'map-type'> {
  readonly type: MapType;
  /** The struct that a load through a pointer to the map reads. */
  readonly kernelStruct?: string;
  /** The `RegType` that a lookup gives once it is known not to be null, when that is no map value. */
  readonly element?: number;
  /** The kernel's message when no program may use the map. */
  readonly refusal?: string;
  /** Sleepable programs may use it: always, or on a kernel that has the named rule. */
  readonly sleepable?: boolean | keyof Behaviours;
  /** Without it, any helper that takes this type may have it. */
  readonly allowsHelper?: (call: Call) => boolean;
  /** Present when a pseudo load can point into the value. Gives the error for an offset that it cannot. */
  readonly directValue?: (map: BpfMap, off: number) => ErrnoName | undefined;
  /** A pseudo load gives a plain address, and address-space casts become possible. */
  readonly arena?: boolean;
  /** Runs at the program's first use of the map, given the maps that it used before. */
  readonly claim?: (
    map: BpfMap,
    earlier: readonly BpfMap[],
    program: ModelledProgram,
    reporter: Reporter,
  ) => void;
}

/** Special fields of a map value that loads and stores may touch. They may touch no others. */
export interface FieldModel extends ModelOf<'field'> {
  readonly fields: readonly SpecialFieldKind[];
  /** Rejects an access that overlaps the field in a way that is not allowed. `off` is absent when it varies. */
  readonly checkOverlap: (
    path: Path,
    field: SpecialField,
    access: { readonly off: number | undefined; readonly size: number; readonly byHelper: boolean },
  ) => void;
  /** Carries out a load or store of the whole field. `register` is absent when none is loaded or stored. */
  readonly access: (path: Path, field: SpecialField, register: number | undefined) => void;
}

/** A pointer parameter of a kfunc. */
export interface KfuncParameter {
  readonly index: number;
  readonly name: string;
  readonly btf: Btf;
  /** What it points to, without typedefs and qualifiers. */
  readonly pointee: BtfType;
  readonly kfunc: KfuncModel;
}

export interface KfuncArgument {
  /** The kfunc's `trustedArgs` and `rcu` flags apply to it. */
  readonly needsTrust?: boolean;
  /** Runs after the null, trust and offset checks. */
  readonly check: (call: Call, register: number, parameter: KfuncParameter) => void;
  /** Runs last of all, when r0 is set. */
  readonly afterCall?: (call: Call, parameter: KfuncParameter) => void;
}

/** A kind of pointer parameter that any kfunc may have, known by its type or its suffix. */
export interface KfuncArgumentModel extends ModelOf<'kfunc-argument'>, KfuncArgument {
  readonly matches: (parameter: KfuncParameter) => boolean;
}

/** A kfunc. Its parameters come from the kernel's BTF, so most need flags only. Hooks are in running order. */
export interface KfuncModel extends CallTraits<Call> {
  readonly acquire?: boolean;
  readonly release?: boolean;
  readonly returnsNull?: boolean | ((call: Call) => boolean);
  readonly trustedArgs?: boolean;
  readonly rcu?: boolean;
  readonly rcuProtected?: boolean;
  readonly sleepable?: boolean;
  readonly destructive?: boolean;
  /** Its part in an open-coded iterator. `next` heads a loop. */
  readonly iterator?: 'new' | 'next' | 'destroy';
  /** The critical section that it opens or closes. */
  readonly section?: 'rcu-lock' | 'rcu-unlock' | 'preempt-disable' | 'preempt-enable';
  /** The kernel inlines it, and drops the spills that a compiler put around it. */
  readonly fastcall?: boolean;
  /** Runs once, before any path is explored, if the program has a call to it at all. */
  readonly admit?: (program: ModelledProgram, reporter: Reporter) => void;
  /** Pointer parameters, by index, that are not to be judged by their type or suffix. */
  readonly arguments?: Readonly<Partial<Record<number, KfuncArgument>>>;
  /** Runs after the callback is queued and the reference is released, while r1 to r5 are still set. */
  readonly effects?: (call: Call) => void;
  /** The pointer that it returns, when its BTF does not tell. Nullness and the reference are added afterwards. */
  readonly result?: (call: Call) => Register;
}

export interface KfuncSetModel extends ModelOf<'kfunc-set'> {
  /** A type stands for its whole family: `tracing` also covers `lsm`, `tracepoint` and `perf_event`. */
  readonly programTypes: readonly ProgramType[] | 'all';
  /** Narrows the set further, for a program of one of those types. */
  readonly filter?: (program: ModelledProgram, kfunc: string) => boolean;
  readonly kfuncs: Readonly<Record<string, KfuncModel>>;
}

/** A struct_ops type that the kernel registers. */
export interface StructOpsModel extends ModelOf<'struct-ops'> {
  /** The struct's name. */
  readonly name: string;
  /** The members that no program may implement. */
  readonly unsupportedMembers?: readonly string[];
  /** The error when this program may not implement the member, as when it is sleepable and must not be. */
  readonly checkMember?: (member: string, program: ModelledProgram) => ErrnoName | undefined;
  /** Members' parameters that may be NULL, by index, beside those that the kernel's BTF marks `__nullable`. */
  readonly nullableArguments?: Readonly<Record<string, readonly number[]>>;
  /** Members' parameters whose reference the program is given, beside those that the BTF marks `__ref`. */
  readonly referencedArguments?: Readonly<Record<string, readonly number[]>>;
  /** Its changes to the rules that every struct_ops program starts from. */
  readonly rules?: (defaults: ProgramRules, program: ModelledProgram) => Partial<ProgramRules>;
}

/** Facts about kernel structs that kptrs need. */
export interface KernelObjectsModel extends ModelOf<'kernel-objects'> {
  /** The structs that have a destructor, and so may be kept in a map as a referenced kptr. */
  readonly destructible?: readonly string[];
  /** The structs that are freed only after an RCU grace period. */
  readonly rcuProtected?: readonly string[];
}

/** Facts about kernel functions that tracing programs need. */
export interface AttachPointsModel extends ModelOf<'attach-points'> {
  /** The functions on the error injection list. */
  readonly errorInjectable?: readonly string[];
  /** Other functions whose result a program may change, and whether it may sleep there. */
  readonly modifiable?: Readonly<Record<string, { readonly sleepable?: boolean }>>;
}

/** Something that the verifier knows of a kernel. Of two models of the same thing, the later one counts. */
export type Model =
  | ProgramTypeModel
  | SocketFieldsModel
  | HelperModel
  | HelperSetModel
  | MapTypeModel
  | FieldModel
  | KfuncArgumentModel
  | KfuncSetModel
  | StructOpsModel
  | KernelObjectsModel
  | AttachPointsModel;
