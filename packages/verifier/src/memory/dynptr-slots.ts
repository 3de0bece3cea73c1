import type { Env } from '../environment/env.js';
import { DynptrSlot } from '../state/dynptr.js';
import type { Frame } from '../state/frame.js';
import { RegType, TypeFlag } from '../state/register-type.js';
import { EMPTY_SLOT } from '../state/slot.js';

/** Empties the two slots of the dynptr whose head is at `head`. */
export function eraseDynptr(frame: Frame, head: number): void {
  for (const index of [head, head - 1]) {
    frame.setSlot(index, EMPTY_SLOT);
    frame.marks.markSlotWritten(index);
  }
}

/** A write to any part of a dynptr ends all of it, and the slices that were cut from it. */
export function overwriteDynptr(env: Env, frame: Frame, index: number): void {
  const { object } = frame.stack[index];
  if (!(object instanceof DynptrSlot) || !env.behaviours.guardsDynptrs) return;
  if (object.refId !== 0)
    env.reject('referenced-dynptr-overwrite', 'EINVAL', 'cannot overwrite referenced dynptr');
  const head = object.isHead ? index : index + 1;
  env.output.touched.addSlot(head);
  env.output.touched.addSlot(head - 1);
  eraseDynptr(frame, head);
  env.state.updateRegisters((register) => {
    const isPlainMemory = (register.type & ~TypeFlag.nullable) === RegType.memory;
    return isPlainMemory && register.target.dynptrId === object.dynptr.id ? env.invalidated : register;
  });
}
