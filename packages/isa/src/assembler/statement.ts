import type { Instruction } from '../instruction.js';

/** A kernel function or variable: its type id, and which module's BTF has it (0, the default, is `vmlinux`). */
export interface KernelSymbol {
  readonly id: number;
  readonly module?: number;
}

/** How names become numbers. A resolver returns `undefined` for a name that it does not know. */
export interface AssembleOptions {
  /** The `imm` for `map[name]` and `map[name][0]+offset`. */
  readonly map?: (name: string) => number | undefined;
  /** Asked for `call name` when the name is neither a label nor a helper. */
  readonly kfunc?: (name: string) => KernelSymbol | undefined;
  /** Asked for `var[name]`. */
  readonly variable?: (name: string) => KernelSymbol | undefined;
}

/** What a statement may know of the program around it. */
export interface Scope extends AssembleOptions {
  /** The opcode in the line's `(xx)` prefix. */
  readonly opcode: number | undefined;
  /** The distance from the next instruction to a label. */
  readonly distanceTo: (label: string) => number | undefined;
}

/** One way to write an instruction. */
export interface Form {
  readonly pattern: RegExp;
  /** Whether the statement takes two slots, which must be known before any label is. */
  readonly wide?: boolean;
  /** Narrows the pattern. */
  readonly accepts?: (parts: readonly string[], opcode: number | undefined) => boolean;
  readonly build: (parts: readonly string[], scope: Scope) => Instruction | Instruction[];
}

/** A fault in one statement; `assemble` adds the line. */
export class StatementError extends Error {}

export function refuse(reason: string): never {
  throw new StatementError(reason);
}
