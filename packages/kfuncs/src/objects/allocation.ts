import type { StructType } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import {
  type Call,
  isAllocatedObject,
  type KfuncArgumentModel,
  objectPointer,
  type Register,
  RegType,
  TypeFlag,
} from '@drybpf/verifier';
import { findField, nameOf, recorded } from '../types.js';
import { checkOwned, OWNED } from './ownership.js';

const MAX_PER_CPU_SIZE = 512;
const PER_CPU = TypeFlag.allocated | TypeFlag.perCpu;

/** The one kfunc that frees each type of pointer. */
const DROPPED_BY = new Map([
  [OWNED, 'bpf_obj_drop_impl'],
  [RegType.object | PER_CPU, 'bpf_percpu_obj_drop_impl'],
]);

export const allocatedArgument: KfuncArgumentModel = {
  kind: 'kfunc-argument',
  matches: ({ name }) => name.endsWith('__alloc'),
  needsTrust: true,
  check(call: Call, register: number): void {
    const object = call.register(register);
    const expected = DROPPED_BY.get(object.type);
    if (expected !== undefined && expected !== call.name) {
      const message = `arg#${register - 1} expected for ${expected}()`;
      call.reject('object-dropped-by-wrong-kfunc', 'EINVAL', message, {
        register,
        expected,
        callee: call.name,
      });
    }
    checkOwned(call, register, expected !== undefined);
    call.object = object.pointee;
  },
};

export const refcountedArgument: KfuncArgumentModel = {
  kind: 'kfunc-argument',
  matches: ({ name }) => name.endsWith('__refcounted_kptr'),
  check(call: Call, register: number): void {
    const object = call.register(register);
    if (!isAllocatedObject(object.type)) {
      const message = `arg#${register - 1} is neither owning or non-owning ref`;
      call.reject('object-not-allocated', 'EINVAL', message, { register, callee: call.name });
    }
    if (!findField(call, object, 'bpf_refcount')) {
      const operands = { register, struct: nameOf(object.pointee) };
      if (call.fieldsOf(object).length === 0) {
        const message = "verifier internal error: Couldn't find btf_record";
        call.reject('object-without-refcount', 'EFAULT', message, operands);
      }
      const message = `arg#${register - 1} doesn't point to a type with bpf_refcount field`;
      call.reject('object-without-refcount', 'EINVAL', message, operands);
    }
    call.object = object.pointee;
  },
};

/** The program's struct whose id is the call's constant argument. */
function requestedStruct(call: Call): TypeRef & { readonly struct: StructType } {
  const requested = recorded(call.constant);
  if (BigInt.asUintN(32, requested) !== requested) {
    const message = 'local type ID argument must be in range [0, U32_MAX]';
    call.reject('object-type-id-out-of-range', 'EINVAL', message, { register: 1 });
  }
  const btf = call.program.request.btf?.types;
  if (!btf) call.reject('object-needs-btf', 'EINVAL', 'bpf_obj_new/bpf_percpu_obj_new requires prog BTF');
  const id = Number(requested);
  const struct = btf.has(id) ? btf.type(id) : undefined;
  if (struct?.kind !== 'struct') {
    const message = 'bpf_obj_new/bpf_percpu_obj_new type ID argument must be of a struct';
    call.reject('object-type-not-struct', 'EINVAL', message, { register: 1, typeId: id });
  }
  return { btf, id, struct };
}

function hasSpecialFields(call: Call, { id }: TypeRef): boolean {
  return call.program.request.btf?.objectFields.has(id) ?? false;
}

export function newObject(call: Call): Register {
  return objectPointer(requestedStruct(call), TypeFlag.allocated);
}

export function newPerCpuObject(call: Call): Register {
  const type = requestedStruct(call);
  const { size, name } = type.struct;
  const operands = { register: 1, struct: name };
  if (size > MAX_PER_CPU_SIZE) {
    const message = `bpf_percpu_obj_new type size (${size}) is greater than ${MAX_PER_CPU_SIZE}`;
    call.reject('per-cpu-object-too-large', 'EINVAL', message, {
      ...operands,
      size,
      limit: MAX_PER_CPU_SIZE,
    });
  }
  if (size === 0) call.reject('per-cpu-object-empty', 'EINVAL', '', operands);
  if (!call.isScalarStruct(type)) {
    const message = 'bpf_percpu_obj_new type ID argument must be of a struct of scalars';
    call.reject('per-cpu-object-not-scalar', 'EINVAL', message, operands);
  }
  if (hasSpecialFields(call, type)) {
    const message = 'bpf_percpu_obj_new type ID argument must not contain special fields';
    call.reject('per-cpu-object-with-special-fields', 'EINVAL', message, operands);
  }
  return objectPointer(type, PER_CPU);
}

/** Such an object cannot be made, but a kptr may be declared with its type, and the kernel objects only late. */
export function dropPerCpuObject(call: Call): void {
  const type = recorded(call.object);
  if (!hasSpecialFields(call, type)) return;
  // The kernel counts the instructions that it has inserted by then; we have inserted none.
  const insn = call.program.request.instructions.indexOf(call.instruction);
  call.site.lateRefusal = {
    code: 'per-cpu-object-with-special-fields',
    errno: 'EFAULT',
    message: `verifier internal error: NULL kptr_struct_meta expected at insn_idx ${insn}`,
    operands: { register: 1, struct: nameOf(type) },
  };
}

export function sharedObject(call: Call): Register {
  return objectPointer(recorded(call.object), TypeFlag.allocated);
}

/** Only an owner is sure that the count has not reached zero. */
export function mayBeFreed(call: Call): boolean {
  return call.refId === 0;
}
