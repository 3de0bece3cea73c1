import { type Call, type Register, RegType, TypeFlag } from '@drybpf/verifier';
import { findField } from '../types.js';

/** The type of a pointer to an object that the program allocated, and that no collection holds. */
export const OWNED = RegType.object | TypeFlag.allocated;

/** Rejects unless the argument is of a type that `fits`, and holds the object's reference. */
export function checkOwned(call: Call, register: number, fits: boolean): void {
  const operands = { register, callee: call.name };
  if (!fits) {
    call.reject(
      'object-not-owned',
      'EINVAL',
      `arg#${register - 1} expected pointer to allocated object`,
      operands,
    );
  }
  if (call.register(register).refId === 0) {
    call.reject('object-not-referenced', 'EINVAL', 'allocated object must be referenced', operands);
  }
}

/** The pointer once a collection owns its object. One with a reference count outlives the lock, under RCU. */
export function nonOwning(call: Call, object: Register): Register {
  const rcu = findField(call, object, 'bpf_refcount') ? TypeFlag.rcu : 0;
  return object.withReference(0).withType(object.type | TypeFlag.nonOwning | rcu);
}
