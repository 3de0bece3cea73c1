// Checkpoints ignore a scalar's bounds unless some later check depended on them. When one does, the path is
// walked backwards to mark, in each checkpoint, the scalars that the value was made from.
import type { Env } from '../environment/env.js';
import type { Frame } from '../state/frame.js';
import { lowestBit } from '../state/marks.js';
import { slotOffset } from '../state/slot.js';
import type { State } from '../state/state.js';
import { ARGUMENTS, backtrack, backtrackingBug } from './backtrack.js';
import { Demand } from './demand.js';
import { inheritPrecisionInFrames, markPreciseInFrame } from './frame-precision.js';

// Walks never nest, so one set serves them all.
const demand = new Demand();

function markEverything(env: Env): void {
  const { details } = env.output;
  // A later walk that gets this far falls back too, and then there may be more checkpoints to mark.
  env.history.forgetWalks(env.state.historyEnd);
  if (details)
    env.log(
      `mark_precise: frame${env.state.frames.length - 1}: falling back to forcing all scalars precise\n`,
    );
  for (let state = env.state.parent; state; state = state.parent) {
    for (const { registers, stack, marks, activation } of state.frames) {
      const note = (name: string): void => {
        if (details) env.log(`force_precise: frame${activation.index}: forcing ${name} to be precise\n`);
      };
      registers.forEach((register, i) => {
        if (!register.isScalar || marks.isPrecise(i)) return;
        marks.precise |= 1 << i;
        note(`r${i}`);
      });
      stack.forEach((slot, i) => {
        if (!slot.isScalarSpill || marks.isSlotPrecise(i)) return;
        marks.markSlotPrecise(i);
        note(`fp${slotOffset(i)}`);
      });
    }
  }
}

/** Marks what is wanted of a checkpoint's frame. What is no scalar, or was marked before, is wanted no longer. */
function markFrame(env: Env, frame: Frame, index: number): void {
  const { registers, stack, marks } = frame;
  let wanted = demand.registers[index] & ~marks.precise;
  for (let rest = wanted; rest !== 0; rest &= rest - 1)
    if (!registers[lowestBit(rest)].isScalar) wanted ^= rest & -rest;
  demand.registers[index] = wanted;
  marks.precise |= wanted;

  for (let word = 0; word < 2; word++) {
    for (let rest = demand.slots[index * 2 + word]; rest !== 0; rest &= rest - 1) {
      const slot = word * 32 + lowestBit(rest);
      if (slot >= stack.length)
        backtrackingBug(env, `backtracking (stack slot ${slot}, total slots ${stack.length})`);
      if (!stack[slot].isScalarSpill || marks.isSlotPrecise(slot)) demand.removeSlot(index, slot);
      else marks.markSlotPrecise(slot);
    }
  }
  if (env.output.details)
    env.log(
      `mark_precise: frame${index}: parent state ${demand.describe(index)}: ${env.output.frameText(frame)}`,
    );
}

/** The walk has passed a checkpoint at the very start: only a global function's arguments can be left. */
function checkEntry(env: Env, { frames }: State): void {
  const { subprogram } = frames[0].activation;
  const registers = demand.registers[demand.frame];
  if (frames.length === 1 && subprogram > 0 && !demand.hasSlots(demand.frame) && !(registers & ~ARGUMENTS))
    return;
  const slots = (demand.slots[demand.frame * 2] >>> 0).toString(16);
  backtrackingBug(
    env,
    `backtracking func entry subprog ${subprogram} reg_mask ${registers.toString(16)} stack_mask ${slots}`,
  );
}

/** Walks the instructions between a state and its parent. False when they cannot be followed. */
function walkState(env: Env, state: State, last: number, after: number): boolean {
  const { history } = env;
  const { firstInsn, historyStart } = state;
  let end = state.historyEnd;
  let insn = last;
  let next = after;
  // The instruction that asked has not run yet.
  let skip = state === env.state;
  for (;;) {
    const entry = end > historyStart && history.insnAt(end - 1) === insn ? end - 1 : -1;
    if (skip) skip = false;
    else if (!backtrack(env, demand, insn, next, entry)) return false;
    // To follow a register from here again would mark nothing new, though the log shows the kernel doing it.
    else if (entry >= 0 && !env.output.details)
      demand.registers[demand.frame] = history.follow(entry, demand.registers[demand.frame]);
    // In a loop the first instruction comes up more than once; the history tells the earliest time.
    if (demand.isEmpty || (insn === firstInsn && (entry < 0 ? end : entry) === historyStart)) return true;
    next = insn;
    insn = entry < 0 ? insn - 1 : history.previousAt(--end);
    if (insn < 0) return true;
  }
}

function walk(env: Env): void {
  let state = env.state;
  let last = env.insn;
  let after = -1;
  while (!demand.isEmpty) {
    if (env.output.details)
      env.log(
        `mark_precise: frame${demand.frame}: last_idx ${last} first_idx ${state.firstInsn} subseq_idx ${after} \n`,
      );
    if (last < 0) {
      checkEntry(env, state);
      return;
    }
    const followed = walkState(env, state, last, after);
    if (followed && isSatisfied()) return;
    if (!followed || !state.parent) {
      markEverything(env);
      return;
    }
    after = state.firstInsn;
    state = state.parent;
    last = state.lastInsn;
    for (let index = demand.frame; index >= 0; index--) markFrame(env, state.frames[index], index);
  }
}

function isSatisfied(): boolean {
  return demand.isEmpty;
}

function begin(env: Env): void {
  demand.reset(env.state.frames.length - 1);
}

/** Says that safety depends on the bounds of a scalar register of the current frame (`mark_chain_precision`). */
export function markPrecise(env: Env, register: number): void {
  if (!env.privileged) return;
  if (!env.behaviours.tracksPrecisionAcrossFrames) {
    markPreciseInFrame(env, register);
    return;
  }
  begin(env);
  demand.add(register);
  walk(env);
}

/** Wants the scalars of a checkpoint's frame that were read and are precise. */
function wantPrecise({ registers, stack, marks }: Frame, index: number, all: boolean): void {
  for (let rest = all ? marks.read : marks.read & marks.precise; rest !== 0; rest &= rest - 1)
    if (registers[lowestBit(rest)].isScalar) demand.registers[index] |= rest & -rest;
  for (let half = 0; half < 2; half++) {
    for (
      let rest = marks.slotsRead(half) & (all ? -1 : marks.slotsPrecise(half));
      rest !== 0;
      rest &= rest - 1
    )
      if (stack[half * 32 + lowestBit(rest)].isScalarSpill) demand.slots[index * 2 + half] |= rest & -rest;
  }
}

/** A pruned path would have gone on to depend on what the checkpoint's paths depended on. */
export function inheritPrecision(env: Env, checkpoint: State): void {
  if (!env.behaviours.tracksPrecisionAcrossFrames) {
    if (env.privileged) inheritPrecisionInFrames(env, checkpoint);
    return;
  }
  begin(env);
  for (let index = checkpoint.frames.length - 1; index >= 0; index--) {
    wantPrecise(checkpoint.frames[index], index, !env.privileged);
    const names = env.output.details ? demand.names(index) : '';
    if (names) env.log(`frame ${index}: propagating ${names}\n`);
  }
  if (env.privileged) walk(env);
}
