import { readdirSync, readSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { ElfError, FileType, Machine, readElfHeader } from '@drybpf/elf';
import { describeError, UsageError } from './errors.js';
import { parseValues, readStandardInput, withFile } from './files.js';
import type { Io } from './io.js';

/** A file to look for objects in. It crosses to worker threads, so it is plain data. */
export interface Input {
  readonly path: string;
  readonly size: number;
  /** The contents of standard input. */
  readonly bytes?: Uint8Array;
  /** Why it is already known to be of no use. */
  readonly problem?: string;
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // Reading it will fail too, and say why.
    return undefined;
  }
}

/** Whether a file in a folder is meant as a BPF object. Some loaders' objects have no extension. */
export function looksLikeObject(path: string): boolean {
  if (path.endsWith('.bpf.o')) return true;
  if (!statOf(path)?.isFile()) return false;
  try {
    const start = Buffer.alloc(64);
    withFile(path, (file) => readSync(file, start));
    const { type, machine } = readElfHeader(start);
    // Old versions of LLVM leave the machine unset.
    return type === FileType.relocatable && (machine === Machine.bpf || machine === Machine.none);
  } catch (error) {
    if (error instanceof ElfError) return false;
    // A file that cannot be read must not go missing in silence, if it may be an object.
    if (error instanceof UsageError) return path.endsWith('.o');
    throw error;
  }
}

function isHidden(name: string): boolean {
  return name === '.git' || name === 'node_modules';
}

function inputsIn(folder: string): Input[] {
  let entries;
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    return [{ path: folder, size: 0, problem: describeError(error) }];
  }
  return entries
    .filter(({ name }) => !isHidden(name))
    .sort((left, right) => (left.name < right.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return inputsIn(path);
      return looksLikeObject(path) ? [{ path, size: statOf(path)?.size ?? 0 }] : [];
    });
}

export function inputsAt(path: string): Input[] {
  const stats = statOf(path);
  if (!stats?.isDirectory()) return [{ path, size: stats?.size ?? 0 }];
  const inputs = inputsIn(path);
  return inputs.length > 0 ? inputs : [{ path, size: 0, problem: 'there is no BPF object in this folder' }];
}

/** The paths that the arguments name, with each `@FILE` replaced by its lines. */
export function listPaths(args: readonly string[]): string[] {
  const paths = parseValues(args, (path) => path);
  if (paths.length === 0) throw new UsageError(`${args.join(', ')} lists no files`);
  if (paths.indexOf('-') !== paths.lastIndexOf('-'))
    throw new UsageError('standard input can be read only once');
  return paths;
}

export async function listInputs(args: readonly string[], io: Io): Promise<Input[]> {
  const paths = listPaths(args);
  const bytes = paths.includes('-') ? await readStandardInput(io) : new Uint8Array();
  return paths.flatMap((path) =>
    path === '-' ? { path: 'stdin', size: bytes.length, bytes } : inputsAt(path),
  );
}
