import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { readList, TextError } from '@drybpf/stats/text';
import { describeError, isInputError, UsageError } from './errors.js';
import type { Io } from './io.js';

/** Room for a large executable with objects inside. */
const MAX_BYTES = 512 * 2 ** 20;
const CHUNK_BYTES = 2 ** 16;

function checkSize(size: number): void {
  if (size > MAX_BYTES) throw new Error('larger than the limit of 512 MiB');
}

function readAll(file: number): Buffer {
  const stats = fstatSync(file);
  checkSize(stats.size);
  if (stats.isFile()) return readFileSync(file);

  // A pipe or a device has no size, and may have no end.
  const chunks: Buffer[] = [];
  const chunk = Buffer.alloc(CHUNK_BYTES);
  for (let size = 0, length; (length = readSync(file, chunk)) > 0;) {
    checkSize((size += length));
    chunks.push(Buffer.from(chunk.subarray(0, length)));
  }
  return Buffer.concat(chunks);
}

/** Gives a file's name to whatever goes wrong with it. */
export function withFile<T>(path: string, use: (file: number) => T): T {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    return use(file);
  } catch (cause) {
    throw new UsageError(`${path}: ${describeError(cause)}`, { cause });
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function readFile(path: string): Uint8Array {
  return withFile(path, readAll);
}

export async function readStandardInput(io: Io): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of io.stdin()) {
      checkSize((size += chunk.length));
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new UsageError(`stdin: ${describeError(cause)}`, { cause });
  }
  return Buffer.concat(chunks);
}

/** Parses each value, or each line of an `@FILE`. An error says which value or line. */
export function parseValues<T>(values: readonly string[], parse: (text: string) => T): T[] {
  function parseAt(text: string, place: string, line?: number): T {
    try {
      return parse(text);
    } catch (error) {
      if (!isInputError(error)) throw error;
      throw line === undefined && error.message.includes(text)
        ? error
        : new TextError(error.message, place, line);
    }
  }
  return values.flatMap((value) => {
    if (!value.startsWith('@')) return [parseAt(value, `'${value}'`)];
    const path = value.slice(1);
    return readList(readFile(path), path).map(({ text, line }) => parseAt(text, path, line));
  });
}
