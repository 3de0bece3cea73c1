import type { BpfMap } from '@drybpf/uapi';
import { type Call, type HelperArgument, isNonOwning, type Lock, RegType, TypeFlag } from '@drybpf/verifier';

const CODE_PREFIX = { bpf_spin_lock: 'spin-lock', bpf_timer: 'timer' } as const;

/** Without `hasFieldRecords`, the kernel says why it found no such field. */
function absence({ program }: Call, map: BpfMap | undefined, kind: string): string {
  if (program.kernel.behaviours.hasFieldRecords || !map?.types) return `has no valid ${kind}`;
  const { btf, valueId } = map.types;
  const value = btf.skipModifiers(valueId);
  const count =
    value.kind === 'struct' ? value.members.filter(({ type }) => btf.type(type).name === kind).length : 0;
  if (count > 1) return `has more than one 'struct ${kind}'`;
  const isSearched = value.kind === 'struct' || value.kind === 'datasec';
  return isSearched && count === 0
    ? `doesn't have 'struct ${kind}'`
    : `is not a struct type or ${kind} is mangled`;
}

/** Checks that the register points exactly at the special field of a map value or an allocated object. */
function checkPointsAtField(call: Call, register: number, kind: keyof typeof CODE_PREFIX): void {
  const pointer = call.register(register);
  const { map } = pointer.target;
  const code = CODE_PREFIX[kind];
  if (!pointer.value.isConstant) {
    const message = `R${register} doesn't have constant offset. ${kind} has to be at the constant offset`;
    call.reject(`${code}-variable-offset`, 'EINVAL', message, { register });
  }
  if (map && !map.types) {
    const message = `map '${map.name}' has to have BTF in order to use ${kind}`;
    call.reject(`${code}-map-without-btf`, 'EINVAL', message, { register, map: map.name });
  }
  const field = call.fieldsOf(pointer).find((candidate) => candidate.kind === kind);
  if (!field) {
    const owner = map ? `map '${map.name}'` : "local 'kptr'";
    const operands = map && { map: map.name };
    call.reject(`${code}-missing`, 'EINVAL', `${owner} ${absence(call, map, kind)}`, {
      register,
      ...operands,
    });
  }
  const off = pointer.value.signedValue + pointer.off;
  if (off !== field.offset) {
    const message = `off ${off} doesn't point to 'struct ${kind}' that is at ${field.offset}`;
    call.reject(`${code}-wrong-offset`, 'EINVAL', message, { register, off, expected: field.offset });
  }
}

export const timer: HelperArgument = {
  accepts: [RegType.mapValue],
  check(call: Call, register: number): void {
    checkPointsAtField(call, register, 'bpf_timer');
    if (call.program.kernel.config('CONFIG_PREEMPT_RT') === 'y') {
      call.reject('timer-on-realtime-kernel', 'EOPNOTSUPP', 'bpf_timer cannot be used for PREEMPT_RT.', {
        register,
      });
    }
    const { map, mapUid } = call.register(register).target;
    call.map = map;
    call.mapUid = mapUid;
  },
};

function lockAt(call: Call, register: number): Lock {
  if (call.inLockedCallback) {
    call.reject('spin-lock-in-locked-callback', 'EACCES', "can't spin_{lock,unlock} in rbtree cb", {
      register,
    });
  }
  checkPointsAtField(call, register, 'bpf_spin_lock');
  const pointer = call.register(register);
  return { owner: pointer.target.map ?? pointer.pointee.btf, id: pointer.id };
}

const LOCK_HOLDERS = [RegType.mapValue, RegType.object | TypeFlag.allocated];

export const lockToTake: HelperArgument = {
  accepts: LOCK_HOLDERS,
  check(call: Call, register: number): void {
    const lock = lockAt(call, register);
    if (call.lock) {
      call.reject('spin-lock-nested', 'EINVAL', 'Locking two bpf_spin_locks are not allowed', { register });
    }
    // Where the id alone names the lock, one without an id, as a callback's value is, counts as not held.
    if (lock.id !== 0 || call.program.kernel.behaviours.knowsLocksByMap) call.lock = lock;
  },
};

export const lockToDrop: HelperArgument = {
  accepts: LOCK_HOLDERS,
  check(call: Call, register: number): void {
    const { owner, id } = lockAt(call, register);
    if (!call.lock) {
      call.reject('spin-unlock-without-lock', 'EINVAL', 'bpf_spin_unlock without taking a lock', {
        register,
      });
    }
    if (call.lock.owner !== owner || call.lock.id !== id) {
      call.reject('spin-unlock-of-other-lock', 'EINVAL', 'bpf_spin_unlock of different lock', { register });
    }
    // Once the lock is dropped, others may free what its collections hold.
    call.updateRegisters((held) => (isNonOwning(held.type) ? call.invalidated : held));
    call.lock = undefined;
  },
};
