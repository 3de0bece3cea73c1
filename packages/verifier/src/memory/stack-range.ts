// Reads of more than one slot: by a helper, or by a load whose offset varies.
import { formatBits } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { DynptrSlot } from '../state/dynptr.js';
import type { Frame } from '../state/frame.js';
import { Byte, byteIndex, dataSlot, MISC_SLOT, scrubbed, Slot, slotIndex, withBytes } from '../state/slot.js';
import { markSlotRead } from '../tracking/liveness.js';
import type { Span } from './bounds.js';
import { deepen, reachStack } from './stack-bounds.js';

function isReadable(env: Env, slot: Slot, byte: number): boolean {
  if (byte === Byte.misc || byte === Byte.zero) return true;
  return byte === Byte.spill ? slot.spilled.isScalar || env.mayLeak : byte === Byte.invalid && env.mayLeak;
}

/** A slot after a helper may have written `count` of its bytes, from nibble `top` down. */
function clobbered(slot: Slot, top: number, count: number): Slot {
  // A spill takes the highest nibbles, so the write touches one if its first byte does.
  if (slot.byte(top) === Byte.spill) return dataSlot(withBytes(scrubbed(slot.bytes), top, count, Byte.misc));
  const bytes = withBytes(slot.bytes, top, count, Byte.misc);
  if (bytes === slot.bytes) return slot;
  return slot.isSpill ? new Slot(bytes, slot.spilled, undefined) : dataSlot(bytes);
}

function refuseRead(
  env: Env,
  { register, pointer, size }: Span,
  byHelper: boolean,
  start: number,
  at: number,
): never {
  const place = pointer.value.isConstant ? `off ${start}` : `var_off ${formatBits(pointer.value)}`;
  const message = `invalid${byHelper ? ' indirect' : ''} read from stack R${register} ${place}+${at - start} size ${size}`;
  env.reject('unreadable-stack', 'EACCES', message, { register, off: at, size });
}

function reach(env: Env, span: Span, byHelper: boolean, zeroSize: boolean): Frame {
  const { register, pointer, size } = span;
  if (size === 0 && !zeroSize) env.reject('zero-size', 'EACCES', 'invalid zero-sized read', { register });
  const frame = reachStack(env, span, byHelper ? 'indirect access to' : 'read from');
  if (!pointer.value.isConstant && !env.mayLeak) {
    const access = `R${register}${byHelper ? ' indirect' : ''} variable offset stack access`;
    env.reject(
      'variable-stack-access',
      'EACCES',
      `${access} prohibited for !root, var_off=${formatBits(pointer.value)}`,
      { register },
    );
  }
  return frame;
}

/** Checks that every byte in reach may be read. A helper may also write them, so they become unknown. */
export function checkStackRange(env: Env, span: Span, byHelper: boolean, zeroSize = false): void {
  const frame = reach(env, span, byHelper, zeroSize);
  const { value } = span.pointer;
  const start = span.off + (value.isConstant ? value.low : value.smin);
  const end = span.off + (value.isConstant ? value.low : value.smax) + span.size;
  for (let at = start; at < end;) {
    const index = slotIndex(at);
    const top = byteIndex(at);
    const count = Math.min(top + 1, end - at);
    if (index >= frame.stack.length) refuseRead(env, span, byHelper, start, at);
    const slot = frame.stack[index];
    if (slot !== MISC_SLOT) {
      for (let i = 0; i < count; i++) {
        if (!isReadable(env, slot, slot.byte(top - i))) refuseRead(env, span, byHelper, start, at + i);
        // The bytes before a bad one count as read, which shows in the statistics.
        markSlotRead(env, frame.marks, index);
      }
      if (byHelper) frame.setSlot(index, clobbered(slot, top, count));
    } else markSlotRead(env, frame.marks, index);
    at += count;
  }
  deepen(env, frame, start);
}

/** Checks a buffer at a constant offset that a helper will fill, and so need not be initialised. */
export function checkStackOutput(env: Env, span: Span, zeroSize: boolean): void {
  const frame = reach(env, span, true, zeroSize);
  const start = span.off + span.pointer.value.low;

  if (!env.behaviours.guardsDynptrs) return;
  for (let at = start; at < start + span.size; at += byteIndex(at) + 1) {
    if (!(frame.stack.at(slotIndex(at))?.object instanceof DynptrSlot)) continue;
    const operands = { register: span.register, off: at };
    env.reject('dynptr-overwrite', 'EACCES', `potential write to dynptr at off=${at} disallowed`, operands);
  }
}
