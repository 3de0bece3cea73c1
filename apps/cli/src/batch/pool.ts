import { fileURLToPath } from 'node:url';
import workerpool, { type Pool } from 'workerpool';
import { isInputError } from '@drybpf/common/errors';
import type { Input } from '@drybpf/common/inputs';
import { failedObject, type Settings } from './checker.js';
import type { ObjectResult } from './results.js';

/** This code is always in a chunk, one folder below the bundle's entry points. */
const WORKER = fileURLToPath(new URL('../worker.js', import.meta.url));

/** An error that ends the run is a value until its turn, so that the results before it are not lost. */
type Outcome = ObjectResult[] | Error;

/** One thread at a time, with a pool of its own: a shared pool's queue stalls once a thread has exited. */
class Lane {
  private pool: Pool | undefined;

  constructor(private readonly settings: Settings) {}

  async check(input: Input): Promise<Outcome> {
    this.pool ??= workerpool.pool(WORKER, {
      workerType: 'thread',
      maxWorkers: 1,
      workerTerminateTimeout: 0,
      workerThreadOpts: { workerData: this.settings },
    });
    try {
      return (await this.pool.exec('check', [input, true])) as ObjectResult[];
    } catch (error) {
      if (isInputError(error)) return error;
      // The thread died, as of a full heap. The next file gets a new one.
      this.close();
      return [failedObject(input.path, undefined, error)];
    }
  }

  /** It does not wait, since the end of a thread that is already dead is never announced. */
  close(): void {
    void this.pool?.terminate(true);
    this.pool = undefined;
  }
}

/** Checks files on worker threads, and gives their results in the order of the files. */
export async function* checkInPool(
  inputs: readonly Input[],
  settings: Settings,
  threads: number,
): AsyncGenerator<ObjectResult[]> {
  const lanes = Array.from({ length: threads }, () => new Lane(settings));
  const idle = [...lanes];
  // Results wait here for a slow file before them. The window keeps that memory flat, so logs shrink it.
  const window = threads * (settings.log.level ? 4 : 256);
  const pending: Promise<Outcome>[] = [];
  let next = 0;

  async function checkOn(lane: Lane, input: Input): Promise<Outcome> {
    const outcome = await lane.check(input);
    idle.push(lane);
    feed();
    return outcome;
  }

  function feed(): void {
    while (next < inputs.length && pending.length < window) {
      const lane = idle.pop();
      if (!lane) return;
      pending.push(checkOn(lane, inputs[next++]));
    }
  }

  try {
    for (;;) {
      feed();
      const outcome = await pending.shift();
      if (outcome === undefined) return;
      if (outcome instanceof Error) throw outcome;
      yield outcome;
    }
  } finally {
    // Nothing more is started when the lanes come back.
    next = inputs.length;
    for (const lane of lanes) lane.close();
  }
}
