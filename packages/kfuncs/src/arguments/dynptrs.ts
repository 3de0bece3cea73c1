import {
  type Call,
  type DynptrKind,
  type KfuncArgument,
  type KfuncArgumentModel,
  type KfuncParameter,
  pointer,
  type Register,
  RegType,
  SLICE_FLAG,
  TypeFlag,
} from '@drybpf/verifier';
import { pointsToStruct, recorded } from '../types.js';

function checkLocation(call: Call, register: number, isNew: boolean): void {
  const { type } = call.register(register);
  if (type !== RegType.stack && type !== RegType.dynptr) {
    const message = `arg#${register - 1} expected pointer to stack or const struct bpf_dynptr`;
    call.reject('dynptr-not-on-stack', 'EINVAL', message, { register });
  }
  if (isNew && type === RegType.dynptr) {
    const message = 'verifier internal error: misconfigured dynptr helper type flags';
    call.reject('dynptr-overwrites-const', 'EFAULT', message, { register });
  }
}

export const dynptrArgument: KfuncArgumentModel = {
  kind: 'kfunc-argument',
  matches: (parameter) => pointsToStruct(parameter, 'bpf_dynptr'),
  check(call: Call, register: number, { name }: KfuncParameter): void {
    const isNew = name.endsWith('__uninit');
    checkLocation(call, register, isNew);
    // The kernel knows the kind of a new dynptr only for its own constructors, which have arguments below.
    if (isNew) call.reject('dynptr-of-unknown-kind', 'EINVAL', '', { register, callee: call.name });
    call.dynptr = call.readDynptr(register);
  },
};

export function newDynptr(kind: DynptrKind): KfuncArgument {
  return {
    check(call: Call, register: number): void {
      checkLocation(call, register, true);
      call.createDynptr(register, kind);
    },
  };
}

/** A copy of the call's first dynptr, which lives and ends with it. */
export const clonedDynptr: KfuncArgument = {
  check(call: Call, register: number): void {
    checkLocation(call, register, true);
    const { kind, refId } = recorded(call.dynptr);
    call.createDynptr(register, kind, refId);
  },
};

function slice(call: Call, flags: number): Register {
  const { kind, id } = recorded(call.dynptr);
  const size = Number(BigInt.asUintN(32, recorded(call.constant)));
  return pointer(RegType.memory | SLICE_FLAG[kind] | flags, { size, dynptrId: id });
}

export function readOnlySlice(call: Call): Register {
  return slice(call, TypeFlag.readOnly);
}

export function writableSlice(call: Call): Register {
  // The kernel asks this whatever the dynptr's kind.
  if (!call.mayAccessPacket('write')) {
    call.reject('slice-not-writable', 'EINVAL', 'the prog does not allow writes to packet data', {
      callee: call.name,
      programType: call.program.type,
    });
  }
  return slice(call, 0);
}
