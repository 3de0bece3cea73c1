import { type Call, type HelperArgument, RegType, TypeFlag } from '@drybpf/verifier';

/** Any initialised value. Only a privileged program may pass a pointer. */
export const anything: HelperArgument = {};

export const number: HelperArgument = { accepts: [RegType.scalar] };

/** The size of the memory that the helper returns. */
export const resultSize: HelperArgument = {
  ...number,
  check(call: Call, register: number): void {
    const { value } = call.register(register);
    if (!value.isConstant) {
      call.reject('size-not-constant', 'EACCES', `R${register} is not a known constant'`, { register });
    }
    call.resultSize = value.low >>> 0;
    call.markPrecise(register);
  },
};

export const context: HelperArgument = { accepts: [RegType.context] };

export const callback: HelperArgument = {
  accepts: [RegType.function],
  check(call: Call, register: number): void {
    call.callback = call.register(register).target.subprogram;
  },
};

/** What the helper hands on to its callback. */
export const callbackData: HelperArgument = { accepts: [RegType.stack], nullable: true };

/** A pointer to a kernel struct, or to one that starts with it. */
export function object(struct: string): HelperArgument {
  return {
    accepts: [RegType.object, RegType.object | TypeFlag.trusted, RegType.object | TypeFlag.rcu],
    object: struct,
  };
}

export const task = object('task_struct');

const PER_CPU = RegType.object | TypeFlag.perCpu;

export const perCpuPointer: HelperArgument = {
  accepts: [PER_CPU, PER_CPU | TypeFlag.rcu, PER_CPU | TypeFlag.trusted],
  check(call: Call, register: number): void {
    const { target, pointee } = call.register(register);
    if (target.typeId === 0) {
      call.reject('per-cpu-pointer-untyped', 'EACCES', `Helper has invalid btf_id in R${register}`, {
        register,
      });
    }
    call.object = pointee;
  },
};

const SOCKETS = [RegType.socketCommon, RegType.socket, RegType.tcpSocket, RegType.xdpSocket];

/** A socket that came from a context, a lookup or a map. */
export const socket: HelperArgument = { accepts: SOCKETS };

export const fullSocket: HelperArgument = { accepts: [RegType.socket] };

/** A socket, or a pointer to one of the kernel's socket structs. */
export const anySocket: HelperArgument = {
  accepts: [...SOCKETS, RegType.object, RegType.object | TypeFlag.trusted],
  object: 'sock_common',
};

export function orNull(argument: HelperArgument): HelperArgument {
  return { ...argument, nullable: true };
}

export function released(argument: HelperArgument): HelperArgument {
  return { ...argument, release: true };
}
