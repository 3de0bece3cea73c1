import { Class, classOf } from '@drybpf/isa';
import { constant } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { Entry, stackLocation } from '../environment/history.js';
import { type Frame, FRAME_POINTER } from '../state/frame.js';
import { baseType, RegType } from '../state/register-type.js';
import { type Register, scalar } from '../state/register.js';
import { ALL_SPILL, Byte, byteIndex, dataSlot, scrubbed, Slot, slotIndex, withBytes } from '../state/slot.js';
import { linkForCopy } from '../tracking/operands.js';
import { markPrecise } from '../tracking/precision.js';
import { type AccessRequest, NO_REGISTER } from './access-request.js';
import { overwriteDynptr } from './dynptr-slots.js';
import { deepen } from './stack-bounds.js';

/** The value that a store writes, when it is a register's or an immediate. */
function storedValue(env: Env, operand: number): Register | undefined {
  if (operand !== NO_REGISTER) return env.frame.registers[operand];
  const { instruction } = env;
  return classOf(instruction) === Class.ST ? scalar(constant(instruction.imm)) : undefined;
}

function isSpillablePointer({ type }: Register): boolean {
  const base = baseType(type);
  return base !== RegType.scalar && base !== RegType.tracepointBuffer && base !== RegType.dynptr;
}

/** A slot's bytes once it has stopped holding a register or an object. */
function plainBytes(slot: Slot): number {
  return slot.isSpill || slot.object ? scrubbed(slot.bytes) : slot.bytes;
}

function spill(env: Env, frame: Frame, index: number, value: Register, size: number): void {
  let bytes = ALL_SPILL;
  if (size === 8) frame.marks.markSlotWritten(index);
  else {
    const old = frame.stack[index];
    bytes = withBytes(0, 7, size, Byte.spill);
    for (let i = 0; i < 8 - size; i++) {
      const byte = old.byte(i);
      bytes |=
        ((byte === Byte.zero && env.behaviours.spillsAllScalars) || byte === Byte.invalid
          ? byte
          : Byte.misc) <<
        (i * 4);
    }
  }
  frame.setSlot(index, new Slot(bytes, value, undefined));
  env.record(Entry.stackAccess | stackLocation(frame.activation.index, index));
}

/** Prepares a slot for a write of `size` bytes. */
function beginWrite(env: Env, frame: Frame, index: number, size: number): void {
  const slot = frame.stack[index];
  if (
    !env.mayLeak &&
    size !== 8 &&
    slot.isSpill &&
    !(slot.spilled.isScalar && env.behaviours.spillsAllScalars)
  )
    env.reject('partial-pointer-overwrite', 'EACCES', 'attempt to corrupt spilled pointer on stack');
  if (slot.object) overwriteDynptr(env, frame, index);
  env.output.touched.addSlot(index);
}

function writeData(env: Env, frame: Frame, off: number, size: number, byte: number): void {
  const index = slotIndex(off);
  const slot = frame.stack[index];
  // An unguarded dynptr loses only the bytes that are written.
  if (slot.object && !env.behaviours.guardsDynptrs)
    frame.setSlot(
      index,
      new Slot(withBytes(slot.bytes, byteIndex(off), size, byte), slot.spilled, slot.object),
    );
  else frame.setSlot(index, dataSlot(withBytes(plainBytes(slot), byteIndex(off), size, byte)));
}

function isSpillableScalar(env: Env, { isScalar, value }: Register): boolean {
  return (
    isScalar && env.privileged && (env.behaviours.spillsAllScalars || !(value.isZero || value.isUnknown))
  );
}

function writeFixed(env: Env, frame: Frame, off: number, size: number, operand: number): void {
  const index = slotIndex(off);
  beginWrite(env, frame, index, size);
  const value = storedValue(env, operand);

  if (value && off % 8 === 0 && isSpillableScalar(env, value)) {
    const { linksSpilledScalars, tracksPrecisionAcrossFrames } = env.behaviours;
    // The backward walk would not see this spill, so it is done now.
    if (!tracksPrecisionAcrossFrames && operand !== NO_REGISTER && env.instruction.dst !== FRAME_POINTER)
      markPrecise(env, operand);
    // A value that is cut short is another value, and so cannot stay linked.
    const isCut = value.value.width > size * 8;
    spill(
      env,
      frame,
      index,
      isCut
        ? value.withId(0)
        : operand === NO_REGISTER || !linksSpilledScalars
          ? value
          : linkForCopy(env, operand),
      size,
    );
  } else if (value && isSpillablePointer(value)) {
    if (size !== 8) {
      env.output.sourceLine(env.insn);
      env.reject('partial-pointer-spill', 'EACCES', 'invalid size of register spill', {
        register: operand,
        size,
      });
    }
    if (frame !== env.frame && value.type === RegType.stack) {
      const message = 'cannot spill pointers to stack into stack frame of the caller';
      env.reject('stack-pointer-escape', 'EINVAL', message, { register: operand });
    }
    spill(env, frame, index, value, size);
  } else {
    // Only a write of the whole slot hides what was there from later reads.
    if (size === 8) frame.marks.markSlotWritten(index);
    if (value?.isNull && operand !== NO_REGISTER) markPrecise(env, operand);
    writeData(env, frame, off, size, value?.isNull ? Byte.zero : Byte.misc);
  }
}

/** Any of the bytes in reach may be the ones written, so each keeps only what holds either way. */
function writeVariable(
  env: Env,
  frame: Frame,
  { register, pointer, off, size, operand }: AccessRequest,
): void {
  const start = pointer.value.smin + off;
  const end = pointer.value.smax + off + size;
  const { spillsAllScalars } = env.behaviours;
  const writesZero = (spillsAllScalars || operand !== NO_REGISTER) && storedValue(env, operand)?.isNull;
  let keptZero = false;
  for (let index = slotIndex(start); index >= slotIndex(end - 1); index--) overwriteDynptr(env, frame, index);

  for (let at = start; at < end; at++) {
    const index = slotIndex(at);
    const slot = frame.stack[index];
    const byte = slot.byte(byteIndex(at));
    env.output.touched.addSlot(index);
    if (!env.mayLeak && byte !== Byte.misc && byte !== Byte.zero) {
      const message = `spilled ptr in range of var-offset stack write; insn ${env.insn}, ptr off: ${at}`;
      env.reject('variable-stack-access', 'EINVAL', message, { register, off: at });
    }
    const staysZero =
      writesZero && (byte === Byte.spill ? slot.spilled.isNull : byte === Byte.zero && !slot.isSpill);
    if (staysZero) keptZero = true;
    else writeData(env, frame, at, 1, Byte.misc);
  }
  if (keptZero && operand !== NO_REGISTER) markPrecise(env, operand);
}

export function writeStack(env: Env, frame: Frame, request: AccessRequest): void {
  const { value } = request.pointer;
  if (value.isConstant) writeFixed(env, frame, request.off + value.low, request.size, request.operand);
  else writeVariable(env, frame, request);
}

/** A helper fills a buffer. It counts as writing byte by byte, so no slot is marked as written. */
export function fillStack(env: Env, frame: Frame, start: number, size: number): void {
  const end = start + size;
  if (size > 0 && !env.behaviours.growsStackOnRead) {
    frame.growStack(slotIndex(start) + 1);
    deepen(env, frame, start);
  }
  for (let at = start; at < end;) {
    const count = Math.min(byteIndex(at) + 1, end - at);
    beginWrite(env, frame, slotIndex(at), 1);
    writeData(env, frame, at, count, Byte.misc);
    at += count;
  }
}
