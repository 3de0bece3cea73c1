import { frameOf, indexOf, isRegisterLocation } from '../environment/history.js';
import { MAX_FRAMES } from '../state/frame.js';
import { slotOffset } from '../state/slot.js';

function bitsOf(mask: number, base: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit)
    .filter((bit) => (mask >> bit) & 1)
    .map((bit) => base + bit);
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

  clear(): void {
    this.registers.fill(0);
    this.slots.fill(0);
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
    const registers = bitsOf(this.registers[frame], 0).map((register) => `r${register}`);
    const slots = [...bitsOf(this.slots[frame * 2], 0), ...bitsOf(this.slots[frame * 2 + 1], 32)].map(
      slotOffset,
    );
    return `regs=${registers.join(',')} stack=${slots.join(',')}`;
  }
}
