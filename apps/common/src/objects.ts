import { findObjects, openObject, type BpfObject } from '@drybpf/loader';
import { UsageError } from './errors.js';
import { readFile } from './files.js';
import type { Input } from './inputs.js';

export interface ObjectInFile {
  /** Its name or its offset, when the file is a host executable or a skeleton. */
  readonly embedded?: string;
  readonly open: (strict?: boolean) => BpfObject;
}

/** `app` for a plain object, and `app:probe` for one inside it. */
export function labelOf(path: string, embedded: string | undefined): string {
  return embedded === undefined ? path : `${path}:${embedded}`;
}

/** The one line for a file that is of no use. */
export function describeProblem(label: string, error: Error): string {
  return error instanceof UsageError ? error.message : `${label}: ${error.message}`;
}

export function objectsOf({ path, bytes, problem }: Input): ObjectInFile[] {
  if (problem !== undefined) throw new UsageError(`${path}: ${problem}`);
  return findObjects(bytes ?? readFile(path)).map((found) => ({
    embedded: found.container === 'none' ? undefined : (found.name ?? `0x${found.offset.toString(16)}`),
    open: (strict) => openObject(found.bytes, { name: found.name ?? path, strict }),
  }));
}
