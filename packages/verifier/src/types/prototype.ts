import { type Btf, type BtfType, type FuncProtoType, isEnum, kindName } from '@drybpf/btf';

/** The most arguments that a trampoline saves. */
export const MAX_ARGUMENTS = 12;
/** An argument may take two registers. */
const MAX_ARGUMENT_SIZE = 16;

export function prototypeAt(btf: Btf, id: number): FuncProtoType {
  const type = btf.type(id);
  if (type.kind !== 'func_proto') throw new TypeError(`BTF type ${id} is not a function prototype`);
  return type;
}

/** The size of a value that can be passed in registers. */
export function passedSize(type: BtfType): number | undefined {
  if (type.kind === 'ptr') return 8;
  return type.kind === 'int' || type.kind === 'struct' || isEnum(type) ? type.size : undefined;
}

/** Why BPF can neither call nor attach to a function with this prototype (`btf_distill_func_proto`). */
export function prototypeProblem(btf: Btf, prototypeId: number, name: string): string | undefined {
  const { params, returnType } = prototypeAt(btf, prototypeId);
  const subject = `The function ${name}`;
  if (params.length > MAX_ARGUMENTS) return `${subject} has ${params.length} arguments. Too many.`;

  const result = btf.skipModifiers(returnType);
  if (returnType !== 0 && (result.kind === 'struct' || passedSize(result) === undefined)) {
    return `${subject} return type ${kindName(result.kind)} is unsupported.`;
  }

  for (const [index, parameter] of params.entries()) {
    const isVoid = parameter.type === 0;
    if (isVoid && index === params.length - 1) return `${subject} with variable args is unsupported.`;
    const type = btf.skipModifiers(parameter.type);
    const size = isVoid ? 0 : passedSize(type);
    if (size === undefined || size > MAX_ARGUMENT_SIZE) {
      return `${subject} arg${index} type ${kindName(type.kind)} is unsupported.`;
    }
    if (size === 0) return `${subject} has malformed void argument.`;
  }
  return undefined;
}
