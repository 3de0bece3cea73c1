import { basename } from 'node:path';
import { isInputError, UsageError } from '@drybpf/common/errors';
import { readFile } from '@drybpf/common/files';
import { listInputs, listPaths, type Input } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import { objectsOf } from '@drybpf/common/objects';
import { readElf } from '@drybpf/elf';

/** One object. It crosses to worker threads, so it is plain data. */
export interface Test {
  readonly number: number;
  readonly name: string;
  readonly input: Input;
  /** Which of the file's objects it is. */
  readonly index: number;
}

const ANNOTATION = /comment:(?:\d+:)?test_/;

function hasAnnotations({ buffer, byteOffset, length }: Uint8Array): boolean {
  return ANNOTATION.test(Buffer.from(buffer, byteOffset, length).toString('latin1'));
}

function isIntact(bytes: Uint8Array): boolean {
  try {
    readElf(bytes);
    return true;
  } catch (error) {
    if (isInputError(error)) return false;
    throw error;
  }
}

function namesIn(input: Input): string[] {
  const file = basename(input.path).split('.')[0];
  try {
    return objectsOf(input).map(({ embedded }) => embedded ?? file);
  } catch (error) {
    // It becomes a test that fails with this error, and the others still run.
    if (isInputError(error)) return [file];
    throw error;
  }
}

/** Numbers the objects in the order of the arguments. Of a folder, only those with annotations count. */
export async function findTests(args: readonly string[], io: Io): Promise<Test[]> {
  const tests: Test[] = [];
  for (const path of listPaths(args)) {
    const earlier = tests.length;
    for (const input of await listInputs([path], io)) {
      if (input.problem !== undefined) throw new UsageError(`${input.path}: ${input.problem}`);
      const bytes = input.bytes ?? readFile(input.path);
      const isInFolder = path !== '-' && input.path !== path;
      // Nothing tells whether a damaged file had annotations, so it must not go missing in silence.
      if (isInFolder && !hasAnnotations(bytes) && isIntact(bytes)) continue;
      // A pipe has no size, and cannot be read again.
      const kept = input.size === 0 ? { ...input, bytes } : input;
      for (const [index, name] of namesIn({ ...input, bytes }).entries())
        tests.push({ number: tests.length + 1, name, input: kept, index });
    }
    if (tests.length === earlier) throw new UsageError(`${path}: no object in this folder has annotations`);
  }
  return tests;
}
