import { type Call, type Dynptr, type DynptrKind, type HelperArgument, RegType } from '@drybpf/verifier';

const DYNPTRS = [RegType.stack, RegType.dynptr];
const DYNPTR_SLOTS = 2;

/** The dynptr that an earlier argument of the call gave. */
export function dynptrOf(call: Call): Dynptr {
  if (call.dynptr === undefined) throw new TypeError(`${call.name} has no dynptr argument`);
  return call.dynptr;
}

/** An initialised dynptr of any kind. The helper may change its bytes, but not the dynptr itself. */
export const dynptr: HelperArgument = {
  accepts: DYNPTRS,
  check(call: Call, register: number): void {
    call.dynptr = call.readDynptr(register);
  },
};

/** Stack that the helper turns into a dynptr. */
export function newDynptr(kind: DynptrKind, reference?: 'acquire'): HelperArgument {
  return {
    accepts: DYNPTRS,
    check(call: Call, register: number): void {
      call.createDynptr(register, kind, reference);
    },
  };
}

function checkOwned(call: Call, register: number): void {
  const pointer = call.register(register);
  if (pointer.type !== RegType.stack) {
    if (pointer.off !== 0) {
      const message = `R${register} must have zero offset when passed to release func or trusted arg to kfunc`;
      call.reject('release-with-offset', 'EINVAL', message, { register, off: pointer.off });
    }
    call.checkOffset(register, false);
    call.reject('dynptr-not-owned', 'EINVAL', 'cannot release unowned const bpf_dynptr', { register });
  }
  const address = call.locateSlots(register, DYNPTR_SLOTS, 'dynptr');
  const slot = typeof address === 'string' ? undefined : call.slot(address);
  if (!(slot?.object ?? slot?.spilled)?.refId) {
    call.reject('dynptr-not-acquired', 'EINVAL', `arg ${register} is an unacquired reference`, { register });
  }
}

/** A reservation in a ring buffer, which the helper ends. */
export const releasedRingbufDynptr: HelperArgument = {
  accepts: DYNPTRS,
  release: {
    check: checkOwned,
    release(call: Call, register: number): boolean {
      call.releaseDynptr(register);
      return true;
    },
  },
  check(call: Call, register: number): void {
    call.readDynptr(register, { kind: 'ringbuf', mutates: true });
  },
};
