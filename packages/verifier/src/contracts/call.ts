import type { BpfMap, SpecialField, TypeRef } from '@drybpf/uapi';
import type { Dynptr } from '../state/dynptr.js';
import type { Register } from '../state/register.js';
import type { SlotAddress } from './path.js';
import type { Refusal } from './rejection.js';

/** One call instruction, over all the paths that reach it. Hooks may key their own records by it. */
export interface CallSite {
  /** Bytes that the kernel adds to the function's stack when it inlines the call. */
  inlineStack: number;
  /** A rejection that comes only after every path has been accepted. */
  lateRefusal: Refusal | undefined;
}

/** What the checks of a call's arguments found, for its later hooks. Any hook may set these. */
export interface CallFacts {
  map: BpfMap | undefined;
  mapUid: number;
  /** The reference that an argument holds, or 0. */
  refId: number;
  /** The subprogram that was passed as a callback. */
  callback: number | undefined;
  /** A `__k` or `__szk` argument. */
  constant: bigint | undefined;
  /** The largest value of the last size argument. */
  maxSize: number;
  /** The size of the memory that the call returns, and `TypeFlag`s to add to its result. */
  resultSize: number;
  resultFlags: number;
  /** The type of an object argument. */
  object: TypeRef | undefined;
  field: SpecialField | undefined;
  dynptr: Dynptr | undefined;
  stackObject: SlotAddress | undefined;
  /** Whether the call invalidates packet pointers. It starts as the model's trait. */
  changesPacket: boolean;
}

export interface CallOperations extends CallFacts {
  /** The helper's or kfunc's name, and its number or BTF id. */
  readonly name: string;
  readonly id: number;
  readonly site: CallSite;
  /** How often this call has run its callback in a row, on this path. */
  readonly callbackRuns: number;
  readonly logsDetail: boolean;
  readonly frame: number;
  /**
   * Queues another turn of the loop that this call heads, with the scalars that changed since the last turn
   * widened and r0 known not to be null. `prepare` runs with that path as the current one.
   */
  queueNextTurn(prepare: () => void): void;
}

/** A callback's argument: the number of the caller's register that is passed on, or a new value. */
export type CallbackArgument = number | Register;

export interface CallbackRules<C> {
  /** It runs later and on its own stack, as a timer's does. Otherwise it runs any number of times, now. */
  readonly async?: boolean;
  readonly sleepable?: boolean;
  /** It runs under the caller's lock, which it must leave alone. */
  readonly underLock?: boolean;
  /** Whether it may run once more. By default it may. */
  readonly runs?: (call: C) => boolean;
  /** Its r1 and up. */
  readonly arguments: (call: C) => readonly CallbackArgument[];
}

/** What the passes may know of a helper or kfunc without following a path to it. */
export interface CallTraits<C> {
  readonly callback?: CallbackRules<C>;
  /** With `sometimes`, a hook decides through `CallFacts.changesPacket`. */
  readonly changesPacket?: boolean | 'sometimes';
  readonly allowedUnderLock?: boolean;
  /** It leaves the program for another, so nothing may be held across it. */
  readonly tailCall?: boolean;
  /** The most instructions that the kernel adds when it inlines the call. */
  readonly inlineGrowth?: number;
  /** It unwinds the stack to the exception callback. */
  readonly throws?: boolean;
}
