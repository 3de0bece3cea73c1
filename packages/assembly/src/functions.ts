import { type Assembly, Opcode, PseudoCall, PseudoLoad } from '@drybpf/isa';
import type { FuncInfo } from '@drybpf/uapi';
import type { ProgramTypes } from './types.js';

export interface FunctionSpec {
  readonly parameters?: readonly string[];
  /** By default, `int`. */
  readonly returns?: string;
  readonly global?: boolean;
}

export interface FunctionOptions {
  /**
   * Prototypes by label, and `main` for the program itself. A list of parameter types makes a global function.
   * Every other subprogram is `static int label(void)`.
   */
  readonly functions?: Readonly<Partial<Record<string, readonly string[] | FunctionSpec>>>;
  /** The label of the function that handles exceptions. It is `int label(u64)` unless `functions` has it. */
  readonly exceptionCallback?: string;
}

function entryPoints({ instructions, labels }: Assembly, { exceptionCallback }: FunctionOptions): number[] {
  const starts = new Set([0, labels.get(exceptionCallback ?? '') ?? 0]);
  for (const [index, { code, src, imm }] of instructions.entries()) {
    const refers =
      code === Opcode.CALL
        ? src === PseudoCall.SUBPROGRAM
        : code === Opcode.LD_IMM64 && src === PseudoLoad.FUNC;
    if (refers && index + imm + 1 in instructions) starts.add(index + imm + 1);
  }
  return [...starts].sort((a, b) => a - b);
}

function specOf(name: string, { functions, exceptionCallback }: FunctionOptions): FunctionSpec {
  const given = functions?.[name] ?? (name === exceptionCallback ? ['u64'] : { global: name === 'main' });
  return 'length' in given ? { parameters: given, global: true } : given;
}

/** Adds a prototype for the program and for each function that it refers to. */
export function declareFunctions(
  assembly: Assembly,
  options: FunctionOptions,
  types: ProgramTypes,
): FuncInfo[] {
  const labels = [...assembly.labels];
  return entryPoints(assembly, options).map((insn) => {
    const name = insn === 0 ? 'main' : (labels.find(([, at]) => at === insn)?.[0] ?? `function_${insn}`);
    const { parameters = [], returns = 'int', global } = specOf(name, options);
    const tags =
      insn === 0 && options.exceptionCallback ? [`exception_callback:${options.exceptionCallback}`] : [];
    return { insn, typeId: types.addFunction(name, global ? 'global' : 'static', parameters, returns, tags) };
  });
}
