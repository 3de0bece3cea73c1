import { accessSync, constants, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeError, UsageError } from './errors.js';
import { looksLikeObject, statOf } from './inputs.js';
import type { Io } from './io.js';
import { uninterrupted } from './signals.js';

/** A reader sees the old file or the new one, and never a part. */
async function replaceFile(path: string, text: string): Promise<void> {
  const earlier = statOf(path);
  // A pipe or a device must stay what it is.
  if (earlier && !earlier.isFile()) {
    writeFileSync(path, text);
    return;
  }
  const target = earlier ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  await uninterrupted(() => {
    try {
      writeFileSync(temporary, text, { mode: earlier?.mode, flush: true });
      renameSync(temporary, target);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}

function checkWritable(path: string): void {
  const earlier = statOf(path);
  if (earlier?.isDirectory() || /(?:^|[/\\])$/.test(path)) throw new Error("it is not a file's name");
  if (earlier && looksLikeObject(path))
    throw new Error("it is a BPF object; give the report's name before the objects");
  if (earlier) accessSync(path, constants.W_OK);
  if (!earlier || earlier.isFile())
    accessSync(`${dirname(earlier ? realpathSync(path) : path)}/`, constants.W_OK);
}

/** Gives the function that writes a report. A bad path is refused now, and not after a long run. */
export function openReport(path: string, io: Io): (text: string) => Promise<void> {
  if (path === '-' || path === '/dev/stdout') return io.out;
  function refuse(cause: unknown): never {
    throw new UsageError(`cannot write ${path}: ${describeError(cause)}`, { cause });
  }
  try {
    checkWritable(path);
  } catch (cause) {
    refuse(cause);
  }
  return (text) => replaceFile(path, text).catch(refuse);
}
