import type { SlotAddress } from '../contracts/path.js';
import { formatBits } from '../domain/index.js';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { type Frame, MAX_STACK } from '../state/frame.js';
import type { Register } from '../state/register.js';
import { slotIndex } from '../state/slot.js';
import { MAX_OFFSET } from '../tracking/nullness.js';
import type { Span } from './bounds.js';

/** The frame whose stack a pointer points into. */
export function frameOf(env: Env, pointer: Register): Frame {
  return env.state.frames[pointer.target.frame];
}

/** How the stack is reached, in the words of the kernel's messages. */
export type StackUse = 'read from' | 'write to' | 'indirect access to';

function refuseOutsideStack(
  env: Env,
  { register, pointer, off, size }: Span,
  use: StackUse,
  isAbove: boolean,
): never {
  const message = pointer.value.isConstant
    ? `invalid ${use} stack R${register} off=${off} size=${size}`
    : `invalid variable-offset ${use} stack R${register} var_off=${formatBits(pointer.value)} off=${off} size=${size}`;
  env.reject('stack-out-of-bounds', isAbove ? 'EINVAL' : 'EACCES', message, { register, off, size });
}

/** Counts the stack down to `off` as used. With `growsStackOnRead`, `reachStack` has done so already. */
export function deepen({ code }: Env, { activation }: Frame, off: number): void {
  const subprogram = code.subprograms[activation.subprogram];
  if (-off > subprogram.stackDepth) subprogram.stackDepth = -off;
}

/** Checks that a span is inside the stack, and grows the frame to hold it. */
export function reachStack(env: Env, span: Span, use: StackUse): Frame {
  const { register, pointer, off, size } = span;
  const { value } = pointer;
  const frame = frameOf(env, pointer);
  let start = off;
  let end = off + size;
  if (!value.isZero) {
    const least = value.isConstant ? value.signedValue : value.smin;
    const most = value.isConstant ? least : value.smax;
    if (!value.isConstant && (most >= MAX_OFFSET || least <= -MAX_OFFSET))
      env.reject('unbounded-index', 'EACCES', `invalid unbounded variable-offset ${use} stack R${register}`, {
        register,
        size,
      });
    start += least;
    end += most;
  }
  const { growsStackOnRead } = env.behaviours;
  const floor =
    (env.mayLeak && growsStackOnRead) || use !== 'read from' ? -MAX_STACK : -8 * frame.stack.length;
  if (start < floor || start >= 0) refuseOutsideStack(env, span, use, false);
  if (end > 0) refuseOutsideStack(env, span, use, true);

  const subprogram = env.code.subprograms[frame.activation.subprogram];
  const { fastcallFloor } = subprogram;
  // The spills around inlined calls can be dropped only if nothing else uses their slots.
  if (
    fastcallFloor !== undefined &&
    size > 0 &&
    start < fastcallFloor &&
    !env.code.has(env.insn, Note.fastcallSpill)
  )
    subprogram.fastcallFloor = undefined;
  if (!growsStackOnRead) {
    // The depth of a load or store leaves out the pointer's variable offset.
    if (use !== 'indirect access to') deepen(env, frame, off);
    if (use === 'write to') frame.growStack(slotIndex(start) + 1);
    return frame;
  }
  const slots = slotIndex(start) + 1;
  if (slots > frame.stack.length) {
    frame.growStack(slots);
    subprogram.stackDepth = Math.max(subprogram.stackDepth, slots * 8);
  }
  return frame;
}

/** The first of the `count` whole slots that a stack pointer points at. */
export function locateSlots(
  env: Env,
  pointer: Register,
  count: number,
  what: string,
): SlotAddress | 'misplaced' | 'unallocated' {
  if (!pointer.value.isConstant) {
    env.log(`${what} has to be at a constant offset\n`);
    return 'misplaced';
  }
  const off = pointer.off + pointer.value.low;
  const index = slotIndex(off);
  if (off % 8 !== 0 || index + 1 < count) {
    env.log(`cannot pass in ${what} at an offset=${off}\n`);
    return 'misplaced';
  }
  return index < frameOf(env, pointer).stack.length ? { frame: pointer.target.frame, index } : 'unallocated';
}
