import { isComposite } from '@drybpf/btf';
import { Errno } from '@drybpf/uapi';
import { type Call, objectPointer, pointer, type Register, RegType, TypeFlag } from '@drybpf/verifier';
import { anything, perCpuPointer } from '../arguments/values.js';
import type { HelperTable } from '../define.js';

/** Under RCU, a per-CPU pointer is to an object that the program allocated, and not to a kernel variable. */
function noteAllocated(call: Call): void {
  const { type, pointee } = call.register(1);
  if (!(type & TypeFlag.rcu)) return;
  if (!isComposite(pointee.btf.type(pointee.id))) {
    call.reject('per-cpu-pointer-not-struct', 'EFAULT', 'Helper has invalid btf/btf_id in R1', {
      register: 1,
    });
  }
  call.resultFlags = TypeFlag.allocated | TypeFlag.rcu;
}

function copyOfCpu(call: Call, flags: number): Register {
  if (call.object === undefined) throw new TypeError(`${call.name} has no per-CPU argument`);
  const { btf, id } = call.object;
  const type = btf.skipModifiers(id);
  if (isComposite(type)) return objectPointer(call.object, call.resultFlags || flags);

  const size = btf.sizeOf(id);
  if (size === undefined) {
    const message = `unable to resolve the size of type '${type.name}': ${-Errno.EINVAL}`;
    call.reject('per-cpu-variable-unsized', 'EINVAL', message, { type: type.name });
  }
  return pointer(RegType.memory | TypeFlag.readOnly | flags, { size });
}

export const perCpuHelpers: HelperTable = {
  bpf_per_cpu_ptr: {
    takes: [perCpuPointer, anything],
    effects: noteAllocated,
    returns: (call) => copyOfCpu(call, TypeFlag.nullable),
  },
  bpf_this_cpu_ptr: { takes: [perCpuPointer], effects: noteAllocated, returns: (call) => copyOfCpu(call, 0) },
};
