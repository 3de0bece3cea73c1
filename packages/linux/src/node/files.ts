import { readFileSync, statSync, type Stats } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { KernelError } from '../kernel.js';

/** A snapshot's largest file has about 10 MiB. */
export const MAX_FILE_MIB = 128;

/** Why the file system or a reader refused, or nothing for an error that is a bug. */
export function reasonOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  if ('syscall' in error && 'errno' in error)
    return getSystemErrorMap().get(Number(error.errno))?.[1] ?? error.message;
  const isZlib = 'code' in error && /^(?:Z_|ERR_BUFFER_TOO_LARGE)/.test(String(error.code));
  return isZlib || error.name === 'BtfError' || error.name === 'ElfError' ? error.message : undefined;
}

/** Gives the path to whatever the file system or a reader refuses. */
export function at<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const reason = reasonOf(cause);
    if (reason === undefined) throw cause;
    throw new KernelError(`${path}: ${reason}`, { cause });
  }
}

export function statOf(path: string): Stats | undefined {
  return at(path, () => statSync(path, { throwIfNoEntry: false }));
}

export function readFile(path: string, maxMib = MAX_FILE_MIB): Buffer {
  const stats = at(path, () => statSync(path));
  if (!stats.isFile()) throw new KernelError(`${path}: not a file`);
  if (stats.size > maxMib * 2 ** 20) throw new KernelError(`${path}: larger than the limit of ${maxMib} MiB`);
  return at(path, () => readFileSync(path));
}
