import type { BtfType, FuncType } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import { type Program, prototypeAt, prototypeProblem, type Reporter } from '@drybpf/verifier';

/** The type that a request's `attach_btf_id` names. */
export interface Target<T extends BtfType = BtfType> extends TypeRef {
  readonly type: T;
  readonly name: string;
}

export function findTarget({ request }: Program, reporter: Reporter): Target {
  if (!request.attachTarget?.id) {
    reporter.reject('attach-target-missing', 'EINVAL', 'Tracing programs must provide btf_id');
  }
  if (request.attachProgram && !request.attachProgram.btf) {
    const message = 'FENTRY/FEXIT program can only be attached to another program annotated with BTF';
    reporter.reject('target-program-without-btf', 'EINVAL', message, { target: request.attachProgram.name });
  }
  const { id } = request.attachTarget;
  const btf = request.attachProgram?.btf?.types ?? request.attachTarget.btf;
  if (!btf.has(id))
    reporter.reject('attach-target-invalid', 'EINVAL', `attach_btf_id ${id} is invalid`, { id });
  const type = btf.type(id);
  return { btf, id, type, name: type.name };
}

export function requireFunction(target: Target, reporter: Reporter): Target<FuncType> {
  const { id, type, name } = target;
  if (type.kind === 'func') return { ...target, type };
  const message = `attach_btf_id ${id} is not a function`;
  return reporter.reject('attach-target-not-function', 'EINVAL', message, { id, target: name });
}

/** The function's prototype, once it is known that a trampoline can pass on its arguments and result. */
export function trampolinePrototype(
  { btf, type, name }: Target<FuncType>,
  keepsResult: boolean,
  reporter: Reporter,
): TypeRef {
  const problem = prototypeProblem(btf, type.type, name);
  if (problem !== undefined)
    reporter.reject('attach-prototype-unsupported', 'EINVAL', problem, { target: name });
  const size = btf.sizeOf(prototypeAt(btf, type.type).returnType) ?? 0;
  if (keepsResult && size > 8) {
    const message = `Attach to function ${name} with a >8 byte return value is not supported for this attach type`;
    reporter.reject('attach-result-too-wide', 'EOPNOTSUPP', message, { target: name, size });
  }
  return { btf, id: type.type };
}

export function requireAddress({ name }: Target, { kernel }: Program, reporter: Reporter): void {
  if (kernel.hasSymbol(name)) return;
  const message = `The address of function ${name} cannot be found`;
  reporter.reject('attach-target-without-address', 'ENOENT', message, { target: name });
}

export function rejectSleeping({ name }: Target, reporter: Reporter): never {
  return reporter.reject('attach-target-not-sleepable', 'EINVAL', `${name} is not sleepable`, {
    target: name,
  });
}

/** The kernel lets such pairs through as far as they happen to work. No loader makes them. */
export function giveUpOnAttachType({ request }: Program, reporter: Reporter): never {
  return reporter.unsupported(`${request.type} programs with attach type ${request.attachType ?? 'none'}`);
}
