/** Where a register's value came from, when that is not the same register of the parent. */
export interface Origin {
  readonly marks: Marks | null;
  readonly register: number;
}

const CALLER_SAVED = 6;
const FRAME_POINTER = 10;

/** The index of a set's least member. `set &= set - 1` then removes it. */
export function lowestBit(set: number): number {
  return 31 - Math.clz32(set & -set);
}

/**
 * The liveness and precision of one frame's registers and slots, as bit sets. They live beside the values,
 * so that values can be shared. Slots 0 to 31 are in a `Low` set and the rest in a `High` one.
 */
export class Marks {
  written = 0;
  readLow = 0;
  readWhole = 0;
  precise = 0;
  slotsWrittenLow = 0;
  slotsWrittenHigh = 0;
  slotsReadLow = 0;
  slotsReadHigh = 0;
  slotsPreciseLow = 0;
  slotsPreciseHigh = 0;
  /** How many slots the frame had, once it is a checkpoint. */
  slotCount = 0;

  constructor(
    /** The same frame at the last checkpoint. */
    public parent: Marks | null,
    /** The parent for r0 to r5, which checkpoints skip while the frame waits for a callee. */
    public argumentParent: Marks | null,
    public origins: readonly (Origin | undefined)[] | null,
  ) {}

  /** The marks for another path that starts from here. */
  fork(): Marks {
    const copy = new Marks(this.parent, this.argumentParent, this.origins);
    copy.written = this.written;
    copy.slotsWrittenLow = this.slotsWrittenLow;
    copy.slotsWrittenHigh = this.slotsWrittenHigh;
    return copy;
  }

  /** Fresh marks for the path that goes on from this checkpoint. */
  child(slotCount: number, isInnermost: boolean): Marks {
    this.slotCount = slotCount;
    if (isInnermost) return new Marks(this, this, null);
    return new Marks(this, this.argumentParent, this.origins?.slice(0, CALLER_SAVED) ?? null);
  }

  parentOf(register: number): Marks | null {
    return register < CALLER_SAVED ? this.argumentParent : this.parent;
  }

  /** Lets `register` carry on the history of `source` in `from`, as when it is passed or returned. */
  inherit(register: number, from: Marks, source: number): void {
    // No read looks past a write, so then the history does not matter.
    if (from.isWritten(source)) {
      this.written |= 1 << register;
      return;
    }
    const origins = this.origins?.slice() ?? [];
    const marks = source === FRAME_POINTER ? null : from.parentOf(source);
    origins[register] = from.origins?.[source] ?? { marks, register: source };
    this.origins = origins;
    this.written &= ~(1 << register);
  }

  /** Lets r1 to r5 of a new frame carry on the history that they have in its caller. */
  inheritArguments(caller: Marks): void {
    this.argumentParent = caller.argumentParent;
    this.origins = caller.origins?.slice(0, CALLER_SAVED) ?? null;
    this.written = caller.written & ((1 << CALLER_SAVED) - 2);
  }

  get read(): number {
    return this.readLow | this.readWhole;
  }

  /** The low (0) or high (1) set of slots that were read. */
  slotsRead(half: number): number {
    return half === 0 ? this.slotsReadLow : this.slotsReadHigh;
  }

  slotsPrecise(half: number): number {
    return half === 0 ? this.slotsPreciseLow : this.slotsPreciseHigh;
  }

  isRead(register: number): boolean {
    return ((this.read >> register) & 1) !== 0;
  }

  isWritten(register: number): boolean {
    return ((this.written >> register) & 1) !== 0;
  }

  isPrecise(register: number): boolean {
    return ((this.precise >> register) & 1) !== 0;
  }

  // A shift count wraps at 32, so one expression serves both halves.
  isSlotRead(slot: number): boolean {
    return (((slot < 32 ? this.slotsReadLow : this.slotsReadHigh) >> slot) & 1) !== 0;
  }

  isSlotWritten(slot: number): boolean {
    return (((slot < 32 ? this.slotsWrittenLow : this.slotsWrittenHigh) >> slot) & 1) !== 0;
  }

  isSlotPrecise(slot: number): boolean {
    return (((slot < 32 ? this.slotsPreciseLow : this.slotsPreciseHigh) >> slot) & 1) !== 0;
  }

  markSlotRead(slot: number): void {
    if (slot < 32) this.slotsReadLow |= 1 << slot;
    else this.slotsReadHigh |= 1 << slot;
  }

  markSlotWritten(slot: number): void {
    if (slot < 32) this.slotsWrittenLow |= 1 << slot;
    else this.slotsWrittenHigh |= 1 << slot;
  }

  markSlotPrecise(slot: number): void {
    if (slot < 32) this.slotsPreciseLow |= 1 << slot;
    else this.slotsPreciseHigh |= 1 << slot;
  }
}
