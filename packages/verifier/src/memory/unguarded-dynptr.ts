// Dynptrs without `guardsDynptrs`: sixteen bytes that stay a dynptr until one of them is written. They have no
// id, nothing records that they were read, and a pointer's variable offset is not looked at.
import type { Env } from '../environment/env.js';
import { type Dynptr, DynptrSlot } from '../state/dynptr.js';
import { RegType } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import { Byte, EMPTY_SLOT, objectSlot, type Slot, slotIndex } from '../state/slot.js';
import type { DynptrKind } from '../state/target.js';
import { acquireReference, releaseReference } from '../tracking/references.js';
import { accessMemory } from './access.js';
import { frameOf } from './stack-bounds.js';

const BYTES = [0, 1, 2, 3, 4, 5, 6, 7];

/** The two slots that the pointer points at, head first, or none if the frame lacks either. */
function slotsAt(env: Env, pointer: Register): readonly Slot[] {
  const { stack } = frameOf(env, pointer);
  const head = slotIndex(pointer.off);
  return head >= 1 && head < stack.length ? [stack[head], stack[head - 1]] : [];
}

function dynptrBytes(slots: readonly Slot[]): number {
  return slots.flatMap((slot) => BYTES.filter((i) => slot.byte(i) === Byte.object)).length;
}

/** The dynptr that a stack pointer points at, if it is whole. */
export function findUnguardedDynptr(env: Env, pointer: Register): Dynptr | undefined {
  const slots = slotsAt(env, pointer);
  const object = slots.at(0)?.object;
  return object instanceof DynptrSlot && object.isHead && dynptrBytes(slots) === 16
    ? object.dynptr
    : undefined;
}

function fill(env: Env, pointer: Register, head: Slot, tail: Slot): void {
  const frame = frameOf(env, pointer);
  frame.setSlot(slotIndex(pointer.off), head);
  frame.setSlot(slotIndex(pointer.off) - 1, tail);
}

function argument(env: Env, register: number): Register {
  const pointer = env.frame.registers[register];
  if (pointer.type === RegType.stack && pointer.off % 8 !== 0)
    env.reject('dynptr-misplaced', 'EINVAL', 'cannot pass in dynptr at an offset', { register });
  return pointer;
}

export function createUnguardedDynptr(
  env: Env,
  register: number,
  kind: DynptrKind,
  reference: number | 'acquire' = 0,
): void {
  const pointer = argument(env, register);
  if (pointer.type === RegType.dynptr) return;
  if (dynptrBytes(slotsAt(env, pointer)) > 0)
    env.reject('dynptr-misplaced', 'EINVAL', 'Dynptr has to be an uninitialized dynptr', { register });
  for (const off of [0, 8]) accessMemory(env, register, off, 8, true);
  if (slotsAt(env, pointer).length === 0) env.reject('dynptr-misplaced', 'EINVAL', '', { register });
  const dynptr = { kind, id: 0, refId: reference === 'acquire' ? acquireReference(env) : reference };
  fill(env, pointer, objectSlot(new DynptrSlot(dynptr, true)), objectSlot(new DynptrSlot(dynptr, false)));
}

export function readUnguardedDynptr(
  env: Env,
  register: number,
  { kind }: { kind?: DynptrKind } = {},
): Dynptr {
  const pointer = argument(env, register);
  if (pointer.type === RegType.dynptr) return { kind: 'local', id: 0, refId: 0 };
  const dynptr = findUnguardedDynptr(env, pointer);
  if (!dynptr)
    env.reject('dynptr-uninitialized', 'EINVAL', `Expected an initialized dynptr as arg #${register}`, {
      register,
    });
  if (kind && dynptr.kind !== kind)
    env.reject('dynptr-kind', 'EINVAL', `Expected a dynptr of type ${kind} as arg #${register}`, {
      register,
      expected: kind,
    });
  return dynptr;
}

/** Rejects the release of anything but a slot that holds a reference. */
export function checkUnguardedRelease(env: Env, register: number): void {
  const head = slotsAt(env, argument(env, register)).at(0);
  if (!(head?.object?.refId ?? head?.spilled.id))
    env.reject('dynptr-not-acquired', 'EINVAL', `arg ${register} is an unacquired reference`, { register });
}

export function releaseUnguardedDynptr(env: Env, register: number): void {
  const pointer = env.frame.registers[register];
  const refId = findUnguardedDynptr(env, pointer)?.refId;
  fill(env, pointer, EMPTY_SLOT, EMPTY_SLOT);
  if (refId) releaseReference(env, refId);
}
