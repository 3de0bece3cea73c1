import type { Env } from '../environment/env.js';
import { type Dynptr, DynptrSlot } from '../state/dynptr.js';
import { RegType } from '../state/register-type.js';
import { pointer, type Register } from '../state/register.js';
import { objectSlot } from '../state/slot.js';
import type { DynptrKind } from '../state/target.js';
import { markSlotRead } from '../tracking/liveness.js';
import { acquireReference, releaseReference } from '../tracking/references.js';
import { accessMemory } from './access.js';
import { eraseDynptr } from './dynptr-slots.js';
import { frameOf, locateSlots } from './stack-bounds.js';

const SLOTS = 2;

/** A dynptr that a function is given, and may use but not change. */
export function borrowedDynptr(env: Env, kind: DynptrKind): Register {
  return pointer(RegType.dynptr, { dynptrKind: kind }).withId(env.newId());
}

function dynptrPointer(env: Env, register: number): Register {
  const value = env.frame.registers[register];
  if (value.type === RegType.stack || value.type === RegType.dynptr) return value;
  const message = `arg#${register - 1} expected pointer to stack or const struct bpf_dynptr`;
  env.reject('argument-type', 'EINVAL', message, { register, expected: 'dynptr' });
}

/** The slot of the head of the initialised dynptr that a stack pointer points at. */
function findDynptr(env: Env, value: Register): { index: number; dynptr: Dynptr } | undefined {
  const address = locateSlots(env, value, SLOTS, 'dynptr');
  if (typeof address === 'string') return undefined;
  const { object } = frameOf(env, value).stack[address.index];
  return object instanceof DynptrSlot && object.isHead
    ? { index: address.index, dynptr: object.dynptr }
    : undefined;
}

export function createDynptr(
  env: Env,
  register: number,
  kind: DynptrKind,
  reference: number | 'acquire' = 0,
): void {
  const value = dynptrPointer(env, register);
  if (value.type === RegType.dynptr || locateSlots(env, value, SLOTS, 'dynptr') === 'misplaced')
    env.reject('dynptr-misplaced', 'EINVAL', 'Dynptr has to be an uninitialized dynptr', { register });
  // Writing first ends any dynptr that was there, and grows the stack.
  for (let slot = 0; slot < SLOTS; slot++) accessMemory(env, register, slot * 8, 8, true);
  const address = locateSlots(env, value, SLOTS, 'dynptr');
  if (typeof address === 'string') throw new TypeError('a dynptr was written outside the stack');

  const dynptr = {
    kind,
    id: env.newId(),
    refId: reference === 'acquire' ? acquireReference(env) : reference,
  };
  const frame = frameOf(env, value);
  frame.setSlot(address.index, objectSlot(new DynptrSlot(dynptr, true)));
  frame.setSlot(address.index - 1, objectSlot(new DynptrSlot(dynptr, false)));
}

export function readDynptr(
  env: Env,
  register: number,
  { kind, mutates }: { kind?: DynptrKind; mutates?: boolean } = {},
): Dynptr {
  const value = dynptrPointer(env, register);
  const borrowed = value.target.dynptrKind;
  if (borrowed && mutates)
    env.reject(
      'dynptr-read-only',
      'EINVAL',
      'cannot pass pointer to const bpf_dynptr, the helper mutates it',
      { register },
    );
  const found = borrowed ? undefined : findDynptr(env, value);
  const dynptr = borrowed ? { kind: borrowed, id: value.id, refId: value.refId } : found?.dynptr;
  if (!dynptr)
    env.reject('dynptr-uninitialized', 'EINVAL', `Expected an initialized dynptr as arg #${register - 1}`, {
      register,
    });
  if (kind && dynptr.kind !== kind)
    env.reject('dynptr-kind', 'EINVAL', `Expected a dynptr of type ${kind} as arg #${register - 1}`, {
      register,
      expected: kind,
    });
  if (found)
    for (let slot = 0; slot < SLOTS; slot++) markSlotRead(env, frameOf(env, value).marks, found.index - slot);
  return dynptr;
}

export function releaseDynptr(env: Env, register: number): void {
  const value = env.frame.registers[register];
  const frame = frameOf(env, value);
  const found = findDynptr(env, value);
  if (!found) return;
  const { refId } = found.dynptr;
  eraseDynptr(frame, found.index);
  if (refId === 0) return;
  releaseReference(env, refId);
  // Its clones share the reference.
  frame.stack.forEach(({ object }, index) => {
    if (object instanceof DynptrSlot && object.isHead && object.refId === refId) eraseDynptr(frame, index);
  });
}
