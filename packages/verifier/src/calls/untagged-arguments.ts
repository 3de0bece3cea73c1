// Arguments without `hasArgumentTags`: each call is matched against the callee's bare prototype, where a
// pointer is either the context or plain memory.
import { type Btf, type BtfType, isComposite, kindName, type Parameter } from '@drybpf/btf';
import type { Env } from '../environment/env.js';
import type { Subprogram } from '../environment/subprogram.js';
import { checkTypedBuffer } from '../memory/indirect.js';
import { checkArgumentOffset } from '../memory/offsets.js';
import { RegType } from '../state/register-type.js';
import { LAST_ARGUMENT } from '../tracking/operands.js';
import { prototypeAt } from '../types/prototype.js';
import { isKfuncScalar } from '../types/shapes.js';

/** Whether a struct has the name that the kernel's table of contexts gives this program's, or its typedef's. */
export function namesContext({ program }: Env, pointee: BtfType): boolean {
  if (!isComposite(pointee)) return false;
  const { vmlinux } = program.kernel;
  const entry = `BPF_PROG_TYPE_${program.type.toUpperCase()}_prog`;
  const id = vmlinux.find('bpf_ctx_convert', 'struct')?.members.find(({ name }) => name === entry)?.type;
  if (id === undefined) return program.typeModel.contextType.structs.includes(pointee.name);
  return pointee.name === vmlinux.type(id).name || pointee.name === vmlinux.skipModifiers(id).name;
}

export function refuseArgument(env: Env, register: number, expected: string, message: string): never {
  env.reject('argument-type', 'EINVAL', message, { register, expected });
}

/** Checks the scalar arguments, and hands each pointer's target to `checkPointer`. */
export function forEachArgument(
  env: Env,
  btf: Btf,
  { name, params }: { readonly name: string; readonly params: readonly Parameter[] },
  checkPointer: (register: number, pointee: BtfType) => void,
): void {
  if (params.length > LAST_ARGUMENT)
    env.reject('kfunc-prototype', 'EINVAL', `Function ${name} has ${params.length} > ${LAST_ARGUMENT} args`);
  params.forEach((parameter, index) => {
    const register = index + 1;
    const type = btf.skipModifiers(parameter.type);
    if (type.kind === 'ptr') checkPointer(register, btf.skipModifiers(type.type));
    else if (!isKfuncScalar(type))
      refuseArgument(env, register, 'scalar', `Unrecognized arg#${index} type ${kindName(type.kind)}`);
    else if (!env.frame.registers[register].isScalar)
      refuseArgument(env, register, 'scalar', `R${register} is not a scalar`);
  });
}

export function checkContextArgument(env: Env, register: number): void {
  // The kernel prints the kind of the parameter here, where it means the type of the register.
  if (env.frame.registers[register].type !== RegType.context)
    refuseArgument(env, register, 'ctx', `arg#${register - 1} expected pointer to ctx, but got PTR`);
}

export function checkMemoryArgument(env: Env, register: number, btf: Btf, pointee: BtfType): void {
  const size = btf.sizeOf(pointee.id);
  if (size === undefined) {
    const type = `${kindName(pointee.kind)} ${pointee.name}`;
    const message = `arg#${register - 1} reference type('${type}') size cannot be determined: -22`;
    env.reject('global-function-parameter', 'EINVAL', message, { argument: register - 1 });
  }
  env.withNote(
    () => {
      checkTypedBuffer(env, register, size);
    },
    '',
    'EINVAL',
  );
}

/** Rejects unless the registers fit a BPF function's prototype. Only a call of a global one `takesMemory`. */
export function matchPrototype(env: Env, { func }: Subprogram, takesMemory: boolean): void {
  const btf = env.program.request.btf?.types;
  if (!btf || !func) return;
  const { name, id, type } = func;
  forEachArgument(env, btf, { name, params: prototypeAt(btf, type).params }, (register, pointee) => {
    checkArgumentOffset(env, register);
    if (namesContext(env, pointee)) checkContextArgument(env, register);
    else if (takesMemory) checkMemoryArgument(env, register, btf, pointee);
    else
      refuseArgument(
        env,
        register,
        'ctx',
        `reg type unsupported for arg#${register - 1} function ${name}#${id}`,
      );
  });
}
