import { getSystemErrorMap } from 'node:util';

/** Arguments that make no sense, or a file that cannot be read. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** Standard output took no more. */
export class OutputError extends Error {
  override readonly name = 'OutputError';
  readonly isClosedPipe: boolean;

  constructor(cause: NodeJS.ErrnoException) {
    super(`cannot write the output: ${describeError(cause)}`, { cause });
    this.isClosedPipe = cause.code === 'EPIPE' || cause.code === 'ECONNRESET';
  }
}

// By name, because importing the classes would load every package for every command.
const INPUT_ERRORS = new Set([
  'UsageError',
  'OutputError',
  'TextError',
  'KernelError',
  'ObjectError',
  'SettingError',
  'BtfError',
  'ElfError',
  'DecodeError',
  'InputError',
  'BpfError',
]);

/** Whether the fault is in what we were given. Anything else is a bug, and keeps its stack. */
export function isInputError(error: unknown): error is Error {
  return error instanceof Error && INPUT_ERRORS.has(error.name);
}

/** An error's message or, for a system call, just its cause: `no such file or directory`. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const errno = 'syscall' in error && 'errno' in error ? Number(error.errno) : 0;
  return getSystemErrorMap().get(errno)?.[1] ?? error.message;
}

export function stackOf(error: unknown): string {
  return (error instanceof Error ? error.stack : undefined) ?? String(error);
}
