import type { SpecialField } from '@drybpf/uapi';
import type { Env } from '../environment/env.js';
import { baseType, isAllocatedObject, mayBeNull, RegType, TypeFlag } from '../state/register-type.js';
import { Register } from '../state/register.js';
import type { State } from '../state/state.js';
import { Target } from '../state/target.js';
import { dropReference } from './references.js';

/** No pointer may be moved by this much or more. */
export const MAX_OFFSET = 1 << 29;

const NO_FIELDS: readonly SpecialField[] = [];

/** The special fields of the map value or allocated object that a register points into. */
export function fieldsOf(env: Env, { type, target }: Register): readonly SpecialField[] {
  if (type === RegType.mapValue) return target.map?.fields ?? NO_FIELDS;
  const { btf } = env.program.request;
  if (!isAllocatedObject(type) || target.btf !== btf?.types) return NO_FIELDS;
  return btf?.objectFields.get(target.typeId) ?? NO_FIELDS;
}

/** A lock is known by the id of the pointer to it, so such a pointer always has one. */
export function pointsToLock(env: Env, register: Register): boolean {
  return fieldsOf(env, register).some(({ kind }) => kind === 'bpf_spin_lock');
}

const NEVER_NULL: ReadonlySet<number> = new Set([
  RegType.socket,
  RegType.socketCommon,
  RegType.tcpSocket,
  RegType.xdpSocket,
  RegType.buffer,
  RegType.map,
  RegType.mapKey,
  RegType.mapValue,
  RegType.memory,
]);

export function isNeverNull(register: Register): boolean {
  const { type, value } = register;
  if (mayBeNull(type) || value.smin <= -MAX_OFFSET || value.smax >= MAX_OFFSET) return false;
  return baseType(type) === RegType.object ? register.isTrusted : NEVER_NULL.has(baseType(type));
}

const FEW_NEVER_NULL: readonly number[] = [
  RegType.socket,
  RegType.socketCommon,
  RegType.tcpSocket,
  RegType.mapKey,
  RegType.mapValue,
];

/** Whether comparing the register with zero has only one outcome. */
export function differsFromNull(env: Env, register: Register, is32: boolean): boolean {
  return env.behaviours.knowsMorePointersNotNull
    ? !is32 && isNeverNull(register)
    : FEW_NEVER_NULL.includes(register.type);
}

/** What a pointer that may be null is when it is not. A lookup's result only now takes its real type. */
export function notNull(env: Env, register: Register): Register {
  if (baseType(register.type) !== RegType.mapValue)
    return register.withType(register.type & ~TypeFlag.nullable);
  const { map, target } = register;
  if (!map.inner) return register.withType(env.program.index.mapType(map.type)?.element ?? RegType.mapValue);
  // A timer or work item belongs to one inner map, so each lookup counts as another map.
  const isBound = map.inner.fields.some(({ kind }) => kind === 'bpf_timer' || kind === 'bpf_wq');
  const inner = new Target({ map: map.inner, mapUid: isBound ? register.id : target.mapUid });
  return register.withType(RegType.map).withTarget(inner);
}

/** Applies the outcome of a null check to a pointer and all its copies. */
export function settleNull(env: Env, state: State, checked: Register, isNull: boolean): void {
  const { id } = checked;
  // What was never obtained need not be released.
  if (isNull && checked.refId !== 0 && checked.refId === id) dropReference(state.frame, id);
  state.updateRegisters((register) => {
    const { type, value, off, target } = register;
    if (!mayBeNull(type) || register.id !== id || (id === 0 && !(type & TypeFlag.rcu))) return register;
    if (!value.isZero || (off !== 0 && !isAllocatedObject(type))) return register;
    // The kernel leaves the old target in place, where exact comparisons of states still see it.
    if (isNull) return new Register(RegType.scalar, value, off, 0, 0, target);
    const pointer = notNull(env, register);
    return pointsToLock(env, pointer) ? pointer : pointer.withId(0);
  });
}
