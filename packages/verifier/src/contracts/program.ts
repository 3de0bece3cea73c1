import type { BtfType } from '@drybpf/btf';
import type {
  AttachType,
  Behaviours,
  BpfMap,
  Capability,
  Kernel,
  LoadRequest,
  ProgramType,
  TypeRef,
} from '@drybpf/uapi';
import type { Register } from '../state/register.js';
import type { Refusal, Reporter } from './rejection.js';

/** What the attach check found out. */
export interface Attachment {
  /** The function, tracepoint or struct_ops member that the program attaches to. */
  readonly name?: string;
  /** Its `FUNC_PROTO`. */
  readonly prototype?: TypeRef;
  /** It is an LSM hook that may sleep, whether or not the program does. */
  readonly sleepableHook?: boolean;
  /** The name of the struct_ops type. */
  readonly structOps?: string;
  /** From here on, the program follows the rules of this type, as an extension follows its target's. */
  readonly actsAs?: { readonly type: ProgramType; readonly attachType: AttachType | undefined };
}

/** The program under verification: all that does not depend on the path. */
export interface Program {
  readonly request: LoadRequest;
  readonly kernel: Kernel;
  /** The request's type and attach type until the attach check, then those of `Attachment.actsAs`, if any. */
  readonly type: ProgramType;
  readonly attachType: AttachType | undefined;
  /** Empty until the attach check. */
  readonly attachment: Attachment;
  readonly sleepable: boolean;
  /** Whether its licence is compatible with the GPL. */
  readonly gpl: boolean;
  capable(capability: Capability): boolean;
}

export interface ContextAccess {
  readonly off: number;
  readonly size: number;
  readonly write: boolean;
  readonly signExtends: boolean;
}

/** What a load from the context gives. */
export interface ContextField {
  /** A `RegType` with its `TypeFlag`s. */
  readonly type: number;
  readonly pointee?: TypeRef;
  /** The signed range of a scalar. */
  readonly range?: readonly [min: number, max: number];
  /** Which of the `ownedArguments` it is, from 0. It can be read only while that reference is held. */
  readonly owned?: number;
}

export interface ReturnRange {
  readonly min: number;
  readonly max: number;
  /** Only the low 32 bits are checked. */
  readonly low32?: boolean;
  /** A line that follows the rejection. */
  readonly note?: string;
  /** A referenced pointer to this struct may be returned instead, which hands the reference to the kernel. */
  readonly orReference?: TypeRef;
}

/** The rules for one program, once its attach target is known. */
export interface ProgramRules {
  /** The field that an access reaches, or nothing when the access is not allowed. */
  readonly context: (access: ContextAccess, reporter: Reporter) => ContextField | undefined;
  /** The context is plain memory, which a helper may be given as a buffer. */
  readonly contextIsMemory?: boolean;
  /** How many references the program holds when it starts. */
  readonly ownedArguments?: number;
  /** Direct access to packet data. Under `write-for-all`, every helper may be given it too. */
  readonly packet?: 'read' | 'write' | 'write-for-all';
  /** `LD_ABS` and `LD_IND` are allowed. */
  readonly legacyPacketLoads?: boolean;
  /** With `nothing`, r0 need not be set; with `anything`, it must be set and must not leak a pointer. */
  readonly returns: 'nothing' | 'anything' | ReturnRange;
  /** The `HelperSet` that says which helpers exist. By default, the one named after the program type. */
  readonly helpers?: string;
  /** Rejects unless the program may write these bytes of a kernel object. Without it, it may write none. */
  readonly writeObject?: (object: Register, off: number, size: number, reporter: Reporter) => void;
  /** Bytes that the kernel adds to the main function's stack for an epilogue. */
  readonly epilogueStack?: number;
}

/** How a BPF function's parameter is recognised as the context. */
export interface ContextType {
  /** A pointer to a struct, or to a typedef, of one of these names is the context. */
  readonly structs: readonly string[];
  readonly typedefs?: readonly string[];
  /** The struct that the kernel really passes. */
  readonly kernelStruct?: string;
  /**
   * What is wrong with a pointer to this type that is tagged `__arg_ctx`, as the text after `arg#N `.
   * `typedef` is the outermost typedef's name. A `void` pointer is always accepted.
   */
  readonly checkTagged?: (
    pointee: BtfType,
    typedef: string | undefined,
    program: Program,
  ) => string | undefined;
}

/** A program type's rules. `P` is the program together with the other models. */
export interface ProgramTypeRules<P extends Program> {
  readonly type: ProgramType;
  /** Makes this the model of that attach type only, ahead of the type's general model. */
  readonly attachType?: AttachType;
  /** Makes this the model on that architecture only. */
  readonly arch?: Kernel['arch'];
  readonly contextType: ContextType;
  /** The type whose kfunc sets this one shares, as `lsm` shares those of `tracing`. */
  readonly kfuncFamily?: ProgramType;
  /** The rule without which it shares none. */
  readonly kfuncFamilyNeeds?: keyof Behaviours;
  /** The attach type that the kernel assumes when the request has none. */
  readonly defaultAttachType?: AttachType;
  /** What `BPF_PROG_LOAD` refuses before the verifier starts: a missing capability, a wrong attach type. */
  readonly admit?: (program: P) => Refusal | undefined;
  /** The kernel's message when programs of this type may not use the map. */
  readonly refuseMap?: (map: BpfMap) => string | undefined;
  /** Checks the attach target, and that the program may be sleepable. */
  readonly attach: (program: P, check: AttachCheck) => Attachment;
  readonly rules: (program: P) => ProgramRules;
}

/** A function of a program that is loaded already. */
export interface LoadedFunction {
  /** Its `FUNC`, in that program's BTF. */
  readonly typeId: number;
  /** The verifier found that its prototype does not describe its arguments. */
  readonly unreliable: boolean;
  readonly changesPacket: boolean;
  readonly isExceptionCallback: boolean;
}

export interface AttachCheck extends Reporter {
  /** The functions that are left of a program once it is verified. Nothing when it is not accepted. */
  readonly functionsOf: (target: LoadRequest) => readonly LoadedFunction[] | undefined;
  /** Whether the program calls anything that may move packet data. */
  readonly changesPacket: boolean;
  /** Whether any of its functions has a tail call, even in dead code. */
  readonly hasTailCall: boolean;
}
