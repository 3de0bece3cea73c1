import type { Instruction } from '@drybpf/isa';
import type { SpecialField, TypeRef } from '@drybpf/uapi';
import type { Dynptr } from '../state/dynptr.js';
import type { Register } from '../state/register.js';
import type { Slot, StackObject } from '../state/slot.js';
import type { Lock } from '../state/state.js';
import type { DynptrKind } from '../state/target.js';
import type { Reporter } from './rejection.js';

export type Access = 'read' | 'write';

/** A stack slot. Slot 0 is the eight bytes below the frame pointer, and a larger index is a lower address. */
export interface SlotAddress {
  readonly frame: number;
  readonly index: number;
}

/** Registers and references, on the path being explored. A register is named by its number. */
export interface Machine extends Reporter {
  readonly instruction: Instruction;
  /** Whether the program, or the callback that it is in, may sleep. */
  readonly sleepable: boolean;
  /** Whether RCU protects what is read here: in a section, under a lock, or where nothing may sleep. */
  readonly inRcu: boolean;
  /** Whether this is inside a callback whose caller holds a lock for it. */
  readonly inLockedCallback: boolean;
  /** What a register becomes when its pointer stops being valid. */
  readonly invalidated: Register;
  lock: Lock | undefined;

  register(register: number): Register;
  setRegister(register: number, value: Register): void;
  /** Replaces every register of every frame, spilled ones too. */
  updateRegisters(update: (register: Register) => Register): void;
  /** Says that safety depends on the scalar's exact bounds. */
  markPrecise(register: number): void;
  newId(): number;
  /** Takes a reference that the program must give up, and gives its id. */
  acquire(): number;
  /** Gives up a reference and, unless `update` says otherwise, invalidates its pointers. False if it is not held. */
  release(refId: number, update?: (register: Register) => Register): boolean;
  /** Disables interrupts, and gives an id for the state that they were in. */
  saveInterrupts(): number;
  /** Goes back to that state. Rejects unless it is the last one that was saved. */
  restoreInterrupts(id: number): void;

  /** The special fields of the map value or allocated object that a pointer points into. */
  fieldsOf(pointer: Register): readonly SpecialField[];
  /** Whether the program may read, or write, packet data directly. */
  mayAccessPacket(access: Access): boolean;
  /** The `vmlinux` struct of that name. Gives up as unsupported when the kernel has none. */
  kernelStruct(name: string): TypeRef;
  /** Whether an object pointer points at that struct or, unless `exact`, at one that is nested at its offset. */
  pointsTo(pointer: Register, type: TypeRef, exact: boolean): boolean;
  /** Whether a struct holds nothing but scalars, and arrays and structs of them. */
  isScalarStruct(type: TypeRef): boolean;
}

/** Checks of what a pointer argument points to. Each one rejects when it fails. */
export interface MemoryChecks {
  /** Refuses a variable or negative offset, and a constant one unless it is allowed. */
  checkOffset(register: number, allowConstant: boolean): void;
  checkAlignment(register: number, size: number): void;
  /** Checks a buffer of a fixed size. With `fills`, stack need not be initialised, and is after the call. */
  checkBuffer(register: number, size: number, access: Access, fills?: boolean): void;
  /** Checks a size, and the buffer in the register before it. */
  checkSizedBuffer(
    sizeRegister: number,
    access: Access,
    options: { zeroSize: boolean; fills?: boolean },
  ): void;
  /** Checks for a string in read-only data, and gives it. */
  checkString(register: number): string;
}

/** The stack, for models that keep objects on it. */
export interface StackSlots {
  /**
   * The first of `count` slots that a stack pointer points at; the others follow at `index - 1` and down.
   * `misplaced` comes with a line in the log that names `what`.
   */
  locateSlots(register: number, count: number, what: string): SlotAddress | 'misplaced' | 'unallocated';
  slot(address: SlotAddress): Slot;
  /** Checks and records a write of unknown data to `count` slots through the register. */
  overwriteSlots(register: number, count: number): void;
  markSlotRead(address: SlotAddress): void;
  /** Puts a new object in the slot, or leaves it uninitialised. */
  writeSlot(address: SlotAddress, object: StackObject | undefined): void;
  /** Changes the state of the slot's object, which does not count as a write. */
  updateSlot(address: SlotAddress, object: StackObject): void;
}

export interface DynptrChecks {
  /** Makes a dynptr in uninitialised stack. `refId` is a reference to share, or `acquire` for a new one. */
  createDynptr(register: number, kind: DynptrKind, refId?: number | 'acquire'): void;
  /** Checks for an initialised dynptr, of `kind` if given. One that the call changes must be the program's own. */
  readDynptr(register: number, options?: { kind?: DynptrKind; mutates?: boolean }): Dynptr;
  /** Ends a dynptr on the stack, with its reference, its clones and their slices. */
  releaseDynptr(register: number): void;
}

/** All that a hook can see and do at an instruction. */
export interface PathOperations extends Machine, MemoryChecks, StackSlots, DynptrChecks {}
