import type { ErrnoName } from '@drybpf/uapi';

/**
 * The facts behind a message, by name. `register` is the register at fault; other common names are
 * `off`, `size`, `limit`, `expected` and `callee`.
 */
export type Operands = Readonly<Record<string, number | string>>;

/** Why the kernel says no. */
export interface Refusal {
  /** A stable kebab-case name for the rule that was broken. */
  readonly code: string;
  readonly errno: ErrnoName;
  /** The kernel's text, without the last newline. Empty where the kernel says nothing. */
  readonly message: string;
  readonly operands?: Operands;
}

/** What every hook can do. */
export interface Reporter {
  /** Adds text to the verifier's log, as it is. */
  log(text: string): void;
  /** Logs the message as a line and rejects the program. */
  reject(code: string, errno: ErrnoName, message: string, operands?: Operands): never;
  /** Gives up without a verdict, naming what is not modelled. */
  unsupported(feature: string): never;
}
