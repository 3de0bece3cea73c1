// What there is to explain. A `ProgramReport` of `@drybpf/linux` fits as it is.
import type { Instruction } from '@drybpf/isa';
import type { Kernel, LineInfo, LoadRequest } from '@drybpf/uapi';
import type { Model, Observer, Operands, VerifierResult } from '@drybpf/verifier';

/** An instruction that the loader could not resolve, and made a call that the verifier rejects. */
export type Poison = { readonly insn: number } & (
  | { readonly kind: 'core'; readonly type: string; readonly field: string; readonly relocation: string }
  | { readonly kind: 'map'; readonly map: string }
  | { readonly kind: 'kfunc'; readonly kfunc: string }
);

/** A function as its object has it, before those that it calls are appended. */
export interface CompiledFunction {
  readonly name: string;
  readonly section: string;
  readonly instructions: readonly Instruction[];
  readonly lineInfo: readonly LineInfo[];
  /** The map, variable or function that an instruction refers to, by the instruction's index. */
  readonly references: ReadonlyMap<number, string>;
}

export type VerifierReport = VerifierResult & {
  readonly request: LoadRequest;
  readonly poisoned?: readonly Poison[];
  readonly program?: CompiledFunction;
};

export interface LoaderReport {
  readonly refusal: {
    readonly code: string;
    readonly message: string;
    readonly operands: Operands;
    readonly hint?: string;
  };
  readonly program?: CompiledFunction;
}

export type Report = VerifierReport | LoaderReport;

export interface ExplainOptions {
  /** Verifies the same program again, with the same settings and this observer. */
  readonly replay: (observer: Observer) => unknown;
  /** With the kernel, help can name near matches for a missing function or field. */
  readonly kernel?: Kernel;
  /** With the kernel and the models, help can name the program types that have a helper or a kfunc. */
  readonly models?: readonly Model[];
  /** With the object, a refusal can point into any of its functions, and not only into the program. */
  readonly object?: {
    readonly programs: readonly CompiledFunction[];
    readonly subprograms: readonly CompiledFunction[];
  };
  /** Gives a source file's text, for lines that the object does not carry. */
  readonly readSource?: (file: string) => string | undefined;
}
