// Whether a checkpoint covers the current state: whether every path from here was explored from there.
import type { Difference } from '../contracts/verification.js';
import type { Env } from '../environment/env.js';
import { type Frame, FRAME_POINTER } from '../state/frame.js';
import { lowestBit } from '../state/marks.js';
import { RegType } from '../state/register-type.js';
import { type Register, UNKNOWN_SCALAR } from '../state/register.js';
import { ALL_MISC, ALL_SPILL, Byte, type Slot } from '../state/slot.js';
import type { Sections, State } from '../state/state.js';
import { IdMap } from './id-map.js';
import { isExactly, pointerCovers, sameContent, scalarCovers } from './register-cover.js';

const ALL_REGISTERS = (1 << FRAME_POINTER) - 1;

export const Match = {
  /** The checkpoint's marks are complete, so only what was read and what is precise counts. */
  marked: 0,
  /** Its marks are not complete, so every value counts, though a narrower range fits. */
  within: 1,
  exact: 2,
} as const;

export type StateComparer = Pick<Comparer, 'covers' | 'difference'>;

export class Comparer {
  private readonly ids = new IdMap();
  private match: number = Match.marked;
  private frame = 0;
  private register = -1;
  private slot = -1;

  constructor(private readonly env: Env) {}

  /** Where the last comparison failed. */
  get difference(): Difference {
    const { frame, register, slot } = this;
    if (register >= 0) return { frame, register };
    return slot >= 0 ? { frame, slot } : { frame };
  }

  covers(old: State, current: State, match: number): boolean {
    this.match = match;
    this.frame = 0;
    this.register = this.slot = -1;
    // What is safe only to speculate on says nothing of what really runs.
    if (old.frames.length !== current.frames.length || (old.speculative && !current.speculative))
      return false;
    this.ids.reset(this.env.lastId);
    if (!this.sectionsMatch(old.sections, current.sections)) return false;
    // The verdict does not depend on the order, and differences are likeliest in the innermost frame.
    for (let index = old.frames.length - 1; index >= 0; index--) {
      this.frame = index;
      if (!this.frameCovers(old.frames[index], current.frames[index])) return false;
    }
    return true;
  }

  private sectionsMatch(old: Sections, current: Sections): boolean {
    return (
      old.rcu === current.rcu &&
      old.preemption === current.preemption &&
      old.sleepable === current.sleepable &&
      this.interruptsMatch(old.interrupts, current.interrupts) &&
      old.lock?.owner === current.lock?.owner &&
      this.ids.pair(old.lock?.id ?? 0, current.lock?.id ?? 0)
    );
  }

  private interruptsMatch(old: Sections['interrupts'], current: Sections['interrupts']): boolean {
    if (old?.depth !== current?.depth) return false;
    for (let a = old, b = current; a && b; a = a.outer, b = b.outer)
      if (!this.ids.pair(a.id, b.id)) return false;
    return true;
  }

  private frameCovers(old: Frame, current: Frame): boolean {
    if (old.activation.callSite !== current.activation.callSite) return false;
    if (old.callbackDepth > current.callbackDepth) return false;
    const { marks, registers, stack, references } = old;
    const everything = this.match !== Match.marked;
    const allPrecise = everything || !this.env.privileged;

    for (let rest = everything ? ALL_REGISTERS : marks.read; rest !== 0; rest &= rest - 1) {
      const i = lowestBit(rest);
      if (this.registerCovers(registers[i], current.registers[i], allPrecise || marks.isPrecise(i))) continue;
      this.register = i;
      return false;
    }
    const currentStack = current.stack;
    for (let half = 0; half < 2; half++) {
      for (let rest = everything ? -1 : marks.slotsRead(half); rest !== 0; rest &= rest - 1) {
        const i = half * 32 + lowestBit(rest);
        if (i >= stack.length) break;
        const slot = i < currentStack.length ? currentStack[i] : undefined;
        if (this.slotCovers(stack[i], slot, allPrecise || marks.isSlotPrecise(i))) continue;
        this.slot = i;
        return false;
      }
    }
    if (references.length !== current.references.length) return false;
    for (let i = 0; i < references.length; i++)
      if (!this.ids.pair(references[i].id, current.references[i].id)) return false;
    return true;
  }

  private registerCovers(old: Register, current: Register, precise: boolean): boolean {
    if (old === current && (old.id | old.refId) === 0) return true;
    if (this.match === Match.exact) return isExactly(old, current, this.ids);
    if (old.type === RegType.uninitialized) return this.match === Match.marked || current.type === old.type;
    if (old.type !== current.type) return false;
    if (old.type !== RegType.scalar) return pointerCovers(old, current, this.ids);
    if (this.env.needsExactScalars)
      return sameContent(old, current) && this.ids.pairScalars(old.id, current.id);
    return !precise || scalarCovers(old, current, this.ids);
  }

  /** Whether a slot holds nothing but bytes of which nothing is known. */
  private isUnknown({ bytes }: Slot): boolean {
    return this.env.mayLeak ? (bytes & ~ALL_MISC) === 0 : bytes === ALL_MISC;
  }

  /** The scalar that a load of the whole slot would give, if it is that simple. */
  private asScalar(slot: Slot): Register | undefined {
    if (slot.bytes === ALL_SPILL) return slot.spilled.isScalar ? slot.spilled : undefined;
    return this.isUnknown(slot) ? UNKNOWN_SCALAR : undefined;
  }

  private slotCovers(old: Slot, current: Slot | undefined, precise: boolean): boolean {
    if (old === current && !old.object && (old.spilled.id | old.spilled.refId) === 0) return true;
    if (
      this.match !== Match.marked &&
      (old.bytes !== current?.bytes || old.object?.kind !== current.object?.kind)
    )
      return false;
    if (old.bytes === 0 || (this.env.mayLeak && this.isUnknown(old))) return true;
    if (!current) return false;

    const oldScalar = this.asScalar(old);
    const currentScalar = oldScalar && this.asScalar(current);
    if (oldScalar && currentScalar)
      return this.registerCovers(
        oldScalar,
        currentScalar,
        old.isSpill ? precise : this.match !== Match.marked,
      );
    if (old.bytes !== current.bytes && !this.bytesCover(old, current)) return false;
    if (old.isSpill) return this.registerCovers(old.spilled, current.spilled, precise);
    if (!old.object) return true;
    return (
      old.object.kind === current.object?.kind &&
      old.object.covers(current.object) &&
      this.ids.pair(old.object.refId, current.object.refId)
    );
  }

  private bytesCover(old: Slot, current: Slot): boolean {
    for (let i = 0; i < 8; i++) {
      const byte = old.byte(i);
      if (byte === Byte.invalid || byte === current.byte(i)) continue;
      if (byte !== Byte.misc || !(this.env.mayLeak || current.byte(i) === Byte.zero)) return false;
    }
    return true;
  }
}
