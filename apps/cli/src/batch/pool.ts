import { fileURLToPath } from 'node:url';
import workerpool from 'workerpool';
import { isInputError } from '@drybpf/common/errors';
import type { Input } from '@drybpf/common/inputs';
import { failedObject, type Settings } from './checker.js';
import type { ObjectResult } from './results.js';

/** This code is always in a chunk, one folder below the bundle's entry points. */
const WORKER = fileURLToPath(new URL('../worker.js', import.meta.url));

/** Checks files on worker threads, and gives their results in the order of the files. */
export async function* checkInPool(
  inputs: readonly Input[],
  settings: Settings,
  threads: number,
): AsyncGenerator<ObjectResult[]> {
  const pool = workerpool.pool(WORKER, {
    workerType: 'thread',
    minWorkers: threads,
    maxWorkers: threads,
    workerTerminateTimeout: 0,
    workerThreadOpts: { workerData: settings },
  });
  // Results wait here for a slow file before them. The window keeps that memory flat, so logs shrink it.
  const window = threads * (settings.log.level ? 4 : 256);
  const pending: Promise<ObjectResult[] | Error>[] = [];

  async function check(input: Input): Promise<ObjectResult[] | Error> {
    try {
      return (await pool.exec('check', [input, true])) as ObjectResult[];
    } catch (error) {
      // Anything else is a thread that died, as of a full heap. The pool replaces it.
      return isInputError(error) ? error : [failedObject(input.path, undefined, error)];
    }
  }

  try {
    for (let next = 0; ;) {
      while (next < inputs.length && pending.length < window) pending.push(check(inputs[next++]));
      const results = await pending.shift();
      if (results === undefined) return;
      if (results instanceof Error) throw results;
      yield results;
    }
  } finally {
    await pool.terminate(true);
  }
}
