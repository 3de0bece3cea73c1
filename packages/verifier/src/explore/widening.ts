// A scalar that changes from one turn of a loop to the next, and that nothing depended on, is made unknown,
// so that the states converge.
import type { Env } from '../environment/env.js';
import { FRAME_POINTER } from '../state/frame.js';
import { type Register, UNKNOWN_SCALAR } from '../state/register.js';
import type { State } from '../state/state.js';
import { IdMap } from './id-map.js';
import { bucketOf } from './queue.js';
import { isExactly } from './register-cover.js';

/** The checkpoint of the turn before: the latest open one at `insn` that is older than `state`. */
export function previousTurn(env: Env, state: State | null, insn: number): State | undefined {
  if (!state) return undefined;
  for (let old = env.checkpoints[bucketOf(env, insn)]; old !== null; old = old.next)
    if (old.insn === insn && old.branches > 0 && old.depth < state.depth && old.hasSameCallSites(state))
      return old;
  return undefined;
}

export function widen(env: Env, previous: State | undefined, current: State): void {
  if (!previous || !env.privileged) return;
  const ids = new IdMap();
  const changed = (old: Register, now: Register): boolean =>
    old.isScalar && now.isScalar && !isExactly(old, now, ids);

  for (let index = previous.frames.length - 1; index >= 0; index--) {
    const { registers, stack, marks } = previous.frames[index];
    const frame = current.frames[index];
    for (let i = 0; i < FRAME_POINTER; i++)
      if (!marks.isPrecise(i) && changed(registers[i], frame.registers[i]))
        frame.registers[i] = UNKNOWN_SCALAR;
    for (let i = 0; i < Math.min(stack.length, frame.stack.length); i++) {
      const slot = frame.stack[i];
      if (
        stack[i].isSpill &&
        slot.isSpill &&
        !marks.isSlotPrecise(i) &&
        changed(stack[i].spilled, slot.spilled)
      )
        frame.setSlot(i, slot.withSpilled(UNKNOWN_SCALAR));
    }
  }
}
