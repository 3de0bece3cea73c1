import { Errno as CommonErrno, type LineInfo } from '@drybpf/uapi';

export const Errno = {
  ...CommonErrno,
  EDEADLK: 35,
  ENOLINK: 67,
  EAFNOSUPPORT: 97,
  EALREADY: 114,
  EINPROGRESS: 115,
} as const;
export type ErrorCode = keyof typeof Errno;

/** What the `bpf` system call would have refused, with the kernel's error. */
export class BpfError extends Error {
  override readonly name = 'BpfError';
  readonly errno: number;

  constructor(
    readonly code: ErrorCode,
    detail: string,
  ) {
    super(`${detail} (${code})`);
    this.errno = Errno[code];
  }
}

/** A name that does not exist, or a value that does not fit its type. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export type FaultKind = 'memory' | 'invalid-instruction' | 'step-limit' | 'call-depth' | 'unimplemented';

export interface FaultSite {
  readonly program: string;
  readonly index: number;
  /** The instruction as the kernel prints it. */
  readonly instruction: string;
  readonly source: LineInfo | undefined;
}

/** A run that could not go on. */
export class Fault extends Error {
  override readonly name = 'Fault';

  constructor(
    readonly kind: FaultKind,
    readonly reason: string,
    readonly site: FaultSite,
    /** What the run had printed until then. */
    readonly prints: readonly string[],
  ) {
    const { program, index, instruction, source } = site;
    const line = source ? `\n  ${source.file}:${source.line}: ${source.text.trim()}` : '';
    super(`${program}: ${reason}\n  ${index}: ${instruction}${line}`);
  }
}

/** A fault on its way to the machine, which knows where it happened. */
export class Trap extends Error {
  constructor(
    readonly kind: FaultKind,
    reason: string,
  ) {
    super(reason);
  }
}

/** Turns the negative result of a kernel operation into the error that user space sees. */
export function check(result: number, detail: string): void {
  if (result >= 0) return;
  const code = (Object.keys(Errno) as ErrorCode[]).find((name) => Errno[name] === -result);
  throw new BpfError(code ?? 'EINVAL', detail);
}

export function unknownName(what: string, name: string, known: Iterable<string>): never {
  const names = [...known];
  throw new InputError(
    `there is no ${what} '${name}' (${names.length > 0 ? `there are: ${names.join(', ')}` : 'there are none'})`,
  );
}
