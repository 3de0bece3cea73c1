import { type Register, UNINITIALIZED } from './register.js';

/**
 * One slot's share of something that the kernel keeps on the program's stack, such as an iterator.
 * Immutable: a change is a new object in the slot.
 */
export interface StackObject {
  /** Objects of different kinds never match. */
  readonly kind: string;
  /** The reference that this slot holds, or 0. */
  readonly refId: number;
  /** Its text in the log; nothing for a slot that is not shown. */
  describe(): string | undefined;
  /** Whether a path that was safe with this object is safe with `current`, references aside. */
  covers(current: StackObject): boolean;
  /** What it becomes when the RCU section ends. */
  afterRcu?(): StackObject;
  /** Whether it has moved on to `current`, so that a repeated state is no infinite loop. */
  hasAdvancedTo?(current: StackObject | undefined): boolean;
  /** At the head of its loop: whether reaching `current`, in a state that is covered, ends the search. */
  convergesAt?(current: StackObject | undefined): boolean;
}

/** What one byte of the stack holds. */
export const Byte = { invalid: 0, spill: 1, misc: 2, zero: 3, object: 4 } as const;

const EVERY_BYTE = 0x11111111;
export const ALL_SPILL = Byte.spill * EVERY_BYTE;
export const ALL_MISC = Byte.misc * EVERY_BYTE;

/** Eight bytes of stack. Immutable, and so shared between states. */
export class Slot {
  constructor(
    /** A `Byte` in each nibble. Nibble 7 is the lowest address, where a spill starts. */
    readonly bytes: number,
    readonly spilled: Register,
    readonly object: StackObject | undefined,
  ) {}

  get isSpill(): boolean {
    return this.bytes >> 28 === Byte.spill;
  }

  get isScalarSpill(): boolean {
    return this.isSpill && this.spilled.isScalar;
  }

  byte(index: number): number {
    return (this.bytes >> (index * 4)) & 0xf;
  }

  withSpilled(spilled: Register): Slot {
    return spilled === this.spilled ? this : new Slot(this.bytes, spilled, undefined);
  }
}

export const EMPTY_SLOT = new Slot(0, UNINITIALIZED, undefined);
export const MISC_SLOT = new Slot(ALL_MISC, UNINITIALIZED, undefined);

/** A slot that holds neither a register nor an object. */
export function dataSlot(bytes: number): Slot {
  return bytes === ALL_MISC ? MISC_SLOT : new Slot(bytes, UNINITIALIZED, undefined);
}

export function objectSlot(object: StackObject | undefined): Slot {
  return object ? new Slot(Byte.object * EVERY_BYTE, UNINITIALIZED, object) : EMPTY_SLOT;
}

/** `bytes` with `count` of them, from nibble `top` down, set to `byte`. */
export function withBytes(bytes: number, top: number, count: number, byte: number): number {
  const mask = (-1 >>> (32 - count * 4)) << ((top + 1 - count) * 4);
  return (bytes & ~mask) | ((byte * EVERY_BYTE) & mask);
}

/** `bytes` with every initialised one turned into unknown data. */
export function scrubbed(bytes: number): number {
  return ((bytes | (bytes >> 1) | (bytes >> 2)) & EVERY_BYTE) * Byte.misc;
}

/** The slot that holds the byte at a negative offset from the frame pointer. */
export function slotIndex(off: number): number {
  return ((-off - 1) / 8) | 0;
}

/** The nibble of its slot that describes the byte at that offset. */
export function byteIndex(off: number): number {
  return (-off - 1) & 7;
}

export function slotOffset(index: number): number {
  return -8 * (index + 1);
}
