import { formatBits } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { Entry, stackLocation } from '../environment/history.js';
import type { Frame } from '../state/frame.js';
import { type Register, UNKNOWN_SCALAR, ZERO_SCALAR } from '../state/register.js';
import { ALL_SPILL, Byte, byteIndex, type Slot, slotIndex, withBytes } from '../state/slot.js';
import { markSlotRead } from '../tracking/liveness.js';
import { type AccessRequest, NO_REGISTER } from './access-request.js';
import { checkStackRange } from './stack-range.js';

function checkInitialized(env: Env, slot: Slot, off: number, size: number): void {
  if (env.mayLeak && !slot.object) return;
  for (let i = 0; i < size; i++) {
    const byte = slot.byte(byteIndex(off) - i);
    if (byte === Byte.object || (byte === Byte.invalid && !env.mayLeak))
      env.reject('unreadable-stack', 'EACCES', `invalid read from stack off ${off}+${i} size ${size}`, {
        off: off + i,
        size,
      });
  }
}

function areAll(slot: Slot, off: number, size: number, byte: number): boolean {
  return withBytes(slot.bytes, byteIndex(off), size, byte) === slot.bytes;
}

/** A load that is not of a whole spilled register. The value, if it comes from the spill. */
function partOfSpill(env: Env, slot: Slot, off: number, size: number): Register | undefined {
  const { spilled } = slot;
  if (!env.behaviours.fillsPartsOfSpills) {
    const isAllOfIt =
      off % 8 === 0 && areAll(slot, off, size, Byte.spill) && slot.byte(7 - size) !== Byte.spill;
    return isAllOfIt ? spilled : undefined;
  }
  if (!areAll(slot, off, size, Byte.spill)) return undefined;
  // The low bytes of a value are its first on a little-endian machine and its last on a big-endian one.
  const end = byteIndex(off) - size;
  const isLowEnd = env.program.request.bigEndian ? end < 0 || slot.byte(end) !== Byte.spill : off % 8 === 0;
  if (isLowEnd) return spilled.value.width > size * 8 ? spilled.unlinked() : spilled;
  return spilled.isNull ? ZERO_SCALAR : undefined;
}

function readFixed(env: Env, frame: Frame, off: number, size: number, operand: number): Register {
  const index = slotIndex(off);
  const slot = frame.stack[index];
  const isWhole = size === 8 && slot.bytes === ALL_SPILL;
  if (env.behaviours.hasRevisedLog) env.output.touched.addSlot(index);

  if (!slot.isSpill) checkInitialized(env, slot, off, size);
  else if (!isWhole && !slot.spilled.isScalar) {
    env.output.sourceLine(env.insn);
    env.reject('partial-pointer-fill', 'EACCES', 'invalid size of register fill', { off, size });
  } else if (operand === NO_REGISTER && env.leaks(slot.spilled))
    env.reject('pointer-leak', 'EACCES', `leaking pointer from stack off ${off}`, { off });
  markSlotRead(env, frame.marks, index);

  const filled = isWhole ? slot.spilled : slot.isSpill ? partOfSpill(env, slot, off, size) : undefined;
  if (filled) {
    if (isWhole || operand !== NO_REGISTER)
      env.record(Entry.stackAccess | stackLocation(frame.activation.index, index));
    return filled;
  }
  if (slot.isSpill) checkInitialized(env, slot, off, size);
  return areAll(slot, off, size, Byte.zero) ? ZERO_SCALAR : UNKNOWN_SCALAR;
}

function readVariable(env: Env, frame: Frame, request: AccessRequest): Register {
  const { register, pointer, off, size, operand } = request;
  const { value } = pointer;
  if (operand === NO_REGISTER) {
    const message = `variable offset stack pointer cannot be passed into helper function; var_off=${formatBits(value)} off=${off} size=${size}`;
    env.reject('variable-stack-access', 'EACCES', message, { register });
  }
  checkStackRange(env, request, false);
  for (let at = value.smin + off; at < value.smax + off + size; at++) {
    if (env.behaviours.hasRevisedLog) env.output.touched.addSlot(slotIndex(at));
    if (frame.stack[slotIndex(at)].byte(byteIndex(at)) !== Byte.zero) return UNKNOWN_SCALAR;
  }
  return ZERO_SCALAR;
}

export function readStack(env: Env, frame: Frame, request: AccessRequest): Register {
  const { value } = request.pointer;
  if (!value.isConstant) return readVariable(env, frame, request);
  return readFixed(env, frame, request.off + value.low, request.size, request.operand);
}
