import { isComposite } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import {
  type Call,
  type KfuncArgument,
  objectPointer,
  type Register,
  RegType,
  TypeFlag,
  typeName,
} from '@drybpf/verifier';
import { recorded } from '../types.js';

/** The type behind the program's context. The kernel keeps that table in a struct, so BTF has it. */
function kernelContext(call: Call): TypeRef {
  const { btf, id } = call.kernelStruct('bpf_ctx_convert');
  const table = btf.type(id);
  const name = `BPF_PROG_TYPE_${call.program.type.toUpperCase()}_kern`;
  const entry = isComposite(table) ? table.members.find((member) => member.name === name) : undefined;
  if (!entry) call.unsupported(`the kernel's context for ${call.program.type} programs`);
  return { btf, id: entry.type };
}

/** The program's context, whatever its type. */
export const anyContext: KfuncArgument = {
  check(call: Call, register: number): void {
    const { type } = call.register(register);
    if (type !== RegType.context) {
      const message = `arg#${register - 1} expected pointer to ctx, but got ${typeName(type)}`;
      call.reject('cast-of-non-context', 'EINVAL', message, { register, actual: typeName(type) });
    }
    const context = kernelContext(call);
    if (!isComposite(context.btf.type(context.id))) {
      call.reject('context-not-castable', 'EINVAL', `kern ctx type id ${context.id} is not a struct`, {
        register,
        programType: call.program.type,
      });
    }
    call.object = context;
  },
};

export function castContext(call: Call): Register {
  return objectPointer(recorded(call.object), TypeFlag.trusted);
}

export function castReadOnly(call: Call): Register {
  const btf = call.program.kernel.vmlinux;
  const id = Number(BigInt.asUintN(32, recorded(call.constant)));
  if (!btf.has(id) || !isComposite(btf.type(id))) {
    const message = 'kfunc bpf_rdonly_cast type ID argument must be of a struct';
    call.reject('cast-to-non-struct', 'EINVAL', message, { register: 2, typeId: id });
  }
  return objectPointer({ btf, id }, TypeFlag.untrusted);
}
