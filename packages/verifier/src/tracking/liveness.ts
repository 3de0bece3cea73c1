// A read is passed up through the checkpoints until it meets the write that it reads, so that each
// checkpoint learns which of its values mattered.
import type { Env } from '../environment/env.js';
import { lowestBit, type Marks } from '../state/marks.js';
import type { State } from '../state/state.js';

/** Gives how many checkpoints learned something. */
function passRegisterRead(from: Marks, start: number, whole: boolean): number {
  let marks = from;
  let register = start;
  let walked = 0;
  while (!marks.isWritten(register)) {
    const origin = marks.origins?.[register];
    const parent = origin ? origin.marks : marks.parentOf(register);
    if (parent === null) break;
    if (origin) register = origin.register;
    const bit = 1 << register;
    if ((whole ? parent.readWhole : parent.readWhole | parent.readLow) & bit) break;
    if (whole) parent.readWhole |= bit;
    else parent.readLow |= bit;
    marks = parent;
    walked++;
  }
  return walked;
}

function passSlotRead(from: Marks, slot: number): number {
  let marks = from;
  let walked = 0;
  while (!marks.isSlotWritten(slot)) {
    const { parent } = marks;
    if (parent === null || slot >= parent.slotCount || parent.isSlotRead(slot)) break;
    parent.markSlotRead(slot);
    marks = parent;
    walked++;
  }
  return walked;
}

function noteWalk({ counters }: Env, length: number): void {
  if (length > counters.longestWalk) counters.longestWalk = length;
}

export function markRegisterRead(env: Env, register: number, whole: boolean): void {
  noteWalk(env, passRegisterRead(env.frame.marks, register, whole));
}

export function markSlotRead(env: Env, marks: Marks, slot: number): void {
  noteWalk(env, passSlotRead(marks, slot));
}

/** Of a frame that waits for a callee, only r6 to r9 live on. */
const CALLEE_SAVED = 0b1111000000;

/** A pruned path would have gone on to read what the checkpoint's paths read. */
export function inheritLiveness(env: Env, checkpoint: State): void {
  const { frames } = env.state;
  for (let index = 0; index < frames.length; index++) {
    const old = checkpoint.frames[index].marks;
    const { marks, stack } = frames[index];
    // The kernel counts the pruned state itself as a step of the walk.
    for (
      let rest = index < frames.length - 1 ? old.read & CALLEE_SAVED : old.read;
      rest !== 0;
      rest &= rest - 1
    )
      noteWalk(env, 1 + passRegisterRead(marks, lowestBit(rest), (old.readWhole & rest & -rest) !== 0));
    for (let half = 0; half < 2; half++) {
      for (let rest = old.slotsRead(half); rest !== 0; rest &= rest - 1) {
        const slot = half * 32 + lowestBit(rest);
        if (slot < stack.length) noteWalk(env, 1 + passSlotRead(marks, slot));
      }
    }
  }
}
