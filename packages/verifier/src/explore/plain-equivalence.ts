// Covering without `pairsIds`: most registers must be the very same, ids and all, and so must the references.
import type { Difference } from '../contracts/verification.js';
import { contains } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import type { Frame } from '../state/frame.js';
import { lowestBit } from '../state/marks.js';
import { baseType, mayBeNull, RegType } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import { Byte, type Slot } from '../state/slot.js';
import type { State } from '../state/state.js';
import { sameTarget } from '../state/target.js';
import type { StateComparer } from './equivalence.js';
import { sameContent } from './register-cover.js';

function isSame(old: Register, current: Register): boolean {
  return (
    old.id === current.id &&
    old.refId === current.refId &&
    old.target.frame === current.target.frame &&
    sameContent(old, current)
  );
}

/** It goes by the checkpoint's marks even while they are incomplete. */
export class PlainComparer implements StateComparer {
  difference: Difference = { frame: 0 };
  /** The ids of nullable map values and of packet pointers are paired, though only one way and in one frame. */
  private readonly ids = new Map<number, number>();

  constructor(private readonly env: Env) {}

  covers(old: State, current: State): boolean {
    this.difference = { frame: 0 };
    if (old.frames.length !== current.frames.length || (old.speculative && !current.speculative))
      return false;
    if (old.sections.lock?.id !== current.sections.lock?.id || old.sections.rcu !== current.sections.rcu)
      return false;
    for (let index = old.frames.length - 1; index >= 0; index--) {
      const difference = this.differenceIn(old.frames[index], current.frames[index], index);
      if (!difference) continue;
      this.difference = difference;
      return false;
    }
    return true;
  }

  private differenceIn(old: Frame, current: Frame, frame: number): Difference | undefined {
    const { marks, registers, stack, references } = old;
    const allPrecise = !this.env.privileged;
    if (old.activation.callSite !== current.activation.callSite) return { frame };
    if (this.ids.size > 0) this.ids.clear();
    for (let rest = marks.read; rest !== 0; rest &= rest - 1) {
      const register = lowestBit(rest);
      const precise = allPrecise || marks.isPrecise(register);
      if (!this.registerCovers(registers[register], current.registers[register], precise))
        return { frame, register };
    }
    for (let slot = 0; slot < stack.length; slot++) {
      if (!marks.isSlotRead(slot)) continue;
      if (!this.slotCovers(stack[slot], current.stack.at(slot), allPrecise || marks.isSlotPrecise(slot)))
        return { frame, slot };
    }
    const others = current.references;
    const areSame =
      references.length === others.length && references.every(({ id }, i) => id === others[i].id);
    return areSame ? undefined : { frame };
  }

  private pair(old: number, current: number): boolean {
    if (!this.ids.has(old)) this.ids.set(old, current);
    return this.ids.get(old) === current;
  }

  private registerCovers(old: Register, current: Register, precise: boolean): boolean {
    if (old === current || old.type === RegType.uninitialized) return true;
    if (old.type !== current.type) return false;
    if (isSame(old, current)) return true;
    switch (baseType(old.type)) {
      case RegType.scalar:
        return !this.env.needsExactScalars && (!precise || contains(old.value, current.value));
      case RegType.mapKey:
      case RegType.mapValue:
        if (old.off !== current.off || !sameTarget(old.target, current.target)) return false;
        return mayBeNull(old.type) ? this.pair(old.id, current.id) : contains(old.value, current.value);
      case RegType.packet:
      case RegType.packetMeta: {
        const proved = old.target.size;
        const available = current.target.size;
        if (proved < 0 || available < 0 ? proved !== available : proved > available) return false;
        if (old.off !== current.off || (old.id !== 0 && !this.pair(old.id, current.id))) return false;
        return contains(old.value, current.value);
      }
      default:
        return false;
    }
  }

  private slotCovers(old: Slot, current: Slot | undefined, precise: boolean): boolean {
    if (old === current) return true;
    for (let i = 0; i < 8; i++) {
      const byte = old.byte(i);
      if (byte === Byte.invalid || byte === current?.byte(i)) continue;
      if (byte !== Byte.misc || !(this.env.mayLeak || current?.byte(i) === Byte.zero)) return false;
    }
    return (
      !old.isSpill || (current !== undefined && this.registerCovers(old.spilled, current.spilled, precise))
    );
  }
}
