import { Marks } from './marks.js';
import { RegType } from './register-type.js';
import { pointer, type Register, UNINITIALIZED } from './register.js';
import { EMPTY_SLOT, type Slot } from './slot.js';

export const FRAME_POINTER = 10;
export const MAX_FRAMES = 8;
export const MAX_STACK = 512;
/** The call site of a frame that nothing called. */
export const NO_CALL_SITE = -1;

/** A reference that the program has acquired and must give up. */
export interface Reference {
  readonly id: number;
  readonly insn: number;
  /** The callback frame that acquired it, or 0. */
  readonly callbackFrame: number;
}

/** How a frame came to be. It does not change while the frame lives. */
export interface Activation {
  readonly index: number;
  readonly subprogram: number;
  readonly callSite: number;
  readonly role: 'function' | 'callback' | 'async-callback' | 'exception-callback';
  /** How many asynchronous callbacks led to this one. */
  readonly asyncDepth: number;
}

const ENTRY_REGISTERS = Array.from({ length: MAX_FRAMES }, (_, frame) => [
  ...Array.from({ length: FRAME_POINTER }, () => UNINITIALIZED),
  pointer(RegType.stack, { frame }),
]);

export class Frame {
  /** How often the call that this frame is waiting at has run its callback. */
  callbackDepth = 0;
  /** The stack is copied on the first write after it was shared. */
  private ownsStack = false;

  private constructor(
    readonly activation: Activation,
    readonly registers: Register[],
    private slots: Slot[],
    public references: readonly Reference[],
    public marks: Marks,
  ) {}

  static enter(activation: Activation, references: readonly Reference[] = []): Frame {
    return new Frame(
      activation,
      ENTRY_REGISTERS[activation.index].slice(),
      [],
      references,
      new Marks(null, null, null),
    );
  }

  get stack(): readonly Slot[] {
    return this.slots;
  }

  copy(marks: Marks): Frame {
    const copy = new Frame(this.activation, this.registers.slice(), this.slots, this.references, marks);
    copy.callbackDepth = this.callbackDepth;
    this.ownsStack = false;
    return copy;
  }

  setSlot(index: number, slot: Slot): void {
    if (this.slots[index] !== slot) this.ownStack()[index] = slot;
  }

  growStack(slotCount: number): void {
    const slots = this.ownStack();
    while (slots.length < slotCount) slots.push(EMPTY_SLOT);
  }

  /** Replaces each register and each spilled one. */
  updateRegisters(update: (register: Register) => Register): void {
    const { registers } = this;
    for (let i = 0; i < FRAME_POINTER; i++) registers[i] = update(registers[i]);
    for (let i = 0; i < this.slots.length; i++) {
      const slot = this.slots[i];
      if (slot.isSpill) this.setSlot(i, slot.withSpilled(update(slot.spilled)));
    }
  }

  private ownStack(): Slot[] {
    if (!this.ownsStack) {
      this.slots = this.slots.slice();
      this.ownsStack = true;
    }
    return this.slots;
  }
}
