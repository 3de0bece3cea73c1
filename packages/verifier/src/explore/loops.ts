// What to make of a checkpoint that is still open: the path has come back to where it was before.
import { isMayGoto } from '@drybpf/isa';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { type Frame, FRAME_POINTER } from '../state/frame.js';
import { RegType } from '../state/register-type.js';
import { slotIndex, type StackObject } from '../state/slot.js';
import type { State } from '../state/state.js';
import { type StateComparer, Match } from './equivalence.js';
import { joinLoop } from './loop-entries.js';
import { sameContent } from './register-cover.js';

/** Whether the object that the loop's head is given, in r1, agrees that the loop has converged. */
function headConverges({ state, frame }: Env, old: State): boolean {
  const { type, off, value, target } = frame.registers[1];
  if (type !== RegType.stack) return false;
  const index = slotIndex(off + value.signedValue);
  const objectOf = ({ frames }: State): StackObject | undefined =>
    frames[target.frame].stack.at(index)?.object;
  return objectOf(old)?.convergesAt?.(objectOf(state)) ?? false;
}

/** A quick test that most turns of a bounded loop fail. */
function hasSameRegisters(old: Frame, current: Frame): boolean {
  for (let i = 0; i < FRAME_POINTER; i++) {
    const a = old.registers[i];
    const b = current.registers[i];
    if (a !== b && (a.id !== b.id || a.refId !== b.refId || !sameContent(a, b))) return false;
  }
  return true;
}

function hasAdvanced(old: State, current: State): boolean {
  if (old.mayGotoRuns !== current.mayGotoRuns || old.callbackRuns !== current.callbackRuns) return true;
  return old.frames.some(({ stack }, frame) =>
    stack.some(({ object }, i) => object?.hasAdvancedTo?.(current.frames[frame].stack.at(i)?.object)),
  );
}

function refuseInfiniteLoop(env: Env, old: State): never {
  const { output, insn } = env;
  output.sourceLine(insn);
  const message = `infinite loop detected at insn ${insn}`;
  const states = `cur state:${output.frameText(env.frame)}old state:${output.frameText(old.frame)}`;
  env.reject('infinite-loop', 'EINVAL', `${message}\n${states.slice(0, -1)}`);
}

/** Whether the path can stop because the loop adds nothing new. Rejects a loop that would never end. */
export function hasConverged(env: Env, comparer: StateComparer, old: State): boolean {
  const { state, code, insn } = env;
  // A callback that schedules itself again looks like a loop, but each run is a call of its own.
  const { role, asyncDepth } = old.frames[0].activation;
  if (role === 'async-callback' && asyncDepth !== state.frames[0].activation.asyncDepth) return false;

  if (code.has(insn, Note.forcesCheckpoint)) {
    if (code.has(insn, Note.callsCallback)) return comparer.covers(old, state, Match.within);
    const isCounted = isMayGoto(env.instruction);
    const mayConverge = !isCounted || old.mayGotoRuns !== state.mayGotoRuns;
    if (mayConverge && comparer.covers(old, state, Match.within) && (isCounted || headConverges(env, old))) {
      joinLoop(state, old);
      return true;
    }
    if (!isCounted) return false;
  }

  const isRepeat =
    old.frames.length === state.frames.length &&
    hasSameRegisters(old.frame, env.frame) &&
    comparer.covers(old, state, Match.exact);
  if (isRepeat && !hasAdvanced(old, state)) refuseInfiniteLoop(env, old);
  return false;
}
