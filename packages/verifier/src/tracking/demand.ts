import { frameOf, indexOf, isRegisterLocation } from '../environment/history.js';
import { MAX_FRAMES } from '../state/frame.js';
import { lowestBit } from '../state/marks.js';
import { slotOffset } from '../state/slot.js';

function bitsOf(set: number, base: number): number[] {
  const bits: number[] = [];
  for (let rest = set; rest !== 0; rest &= rest - 1) bits.push(base + lowestBit(rest));
  return bits;
}

/** The registers and slots that must be precise at one point of a backward walk, as bit sets per frame. */
export class Demand {
  /** The frame that the walk is in. */
  frame = 0;
  readonly registers = new Int32Array(MAX_FRAMES);
  /** Two words a frame. */
  readonly slots = new Int32Array(MAX_FRAMES * 2);

  get isEmpty(): boolean {
    for (let frame = this.frame; frame >= 0; frame--)
      if (this.registers[frame] !== 0 || this.hasSlots(frame)) return false;
    return true;
  }

  /** Wants nothing, in a walk that starts in `frame`. */
  reset(frame: number): void {
    // A callee's sets are empty once the walk has left it, so only these can hold anything.
    for (let i = 0; i <= this.frame; i++) this.registers[i] = this.slots[i * 2] = this.slots[i * 2 + 1] = 0;
    this.frame = frame;
  }

  has(register: number): boolean {
    return (this.registers[this.frame] & (1 << register)) !== 0;
  }

  add(register: number): void {
    this.registers[this.frame] |= 1 << register;
  }

  remove(register: number): void {
    this.registers[this.frame] &= ~(1 << register);
  }

  hasSlots(frame: number): boolean {
    return (this.slots[frame * 2] | this.slots[frame * 2 + 1]) !== 0;
  }

  hasLocation(location: number): boolean {
    const frame = frameOf(location);
    const index = indexOf(location);
    const word = isRegisterLocation(location) ? this.registers[frame] : this.slots[frame * 2 + (index >> 5)];
    return (word & (1 << index)) !== 0;
  }

  addLocation(location: number): void {
    const index = indexOf(location);
    if (isRegisterLocation(location)) this.registers[frameOf(location)] |= 1 << index;
    else this.slots[frameOf(location) * 2 + (index >> 5)] |= 1 << index;
  }

  removeSlot(frame: number, slot: number): void {
    this.slots[frame * 2 + (slot >> 5)] &= ~(1 << slot);
  }

  /** One frame's share, as the log shows it: `regs=r0,r6 stack=-8`. */
  describe(frame: number): string {
    return `regs=${this.registerNames(frame).join(',')} stack=${this.slotOffsets(frame).join(',')}`;
  }

  /** The same as one list: `r0,r6,fp-8`. */
  names(frame: number): string {
    return [...this.registerNames(frame), ...this.slotOffsets(frame).map((off) => `fp${off}`)].join(',');
  }

  private registerNames(frame: number): string[] {
    return bitsOf(this.registers[frame], 0).map((register) => `r${register}`);
  }

  private slotOffsets(frame: number): number[] {
    return [...bitsOf(this.slots[frame * 2], 0), ...bitsOf(this.slots[frame * 2 + 1], 32)].map(slotOffset);
  }
}
