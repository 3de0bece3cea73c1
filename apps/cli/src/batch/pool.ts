import { fileURLToPath } from 'node:url';
import { isInputError } from '@drybpf/common/errors';
import type { Input } from '@drybpf/common/inputs';
import { Lane } from '@drybpf/common/lane';
import { failedObject, type Settings } from './checker.js';
import type { ObjectResult } from './results.js';

/** This code is always in a chunk, one folder below the bundle's entry points. */
const WORKER = fileURLToPath(new URL('../worker.js', import.meta.url));

/** An error that ends the run is a value until its turn, so that the results before it are not lost. */
type Outcome = ObjectResult[] | Error;

type CheckLane = Lane<Input, ObjectResult[]>;

async function outcomeOf(lane: CheckLane, input: Input): Promise<Outcome> {
  try {
    return await lane.run(input);
  } catch (error) {
    // Otherwise the thread died, as of a full heap. The next file gets a new one.
    return isInputError(error) ? error : [failedObject(input.path, undefined, error)];
  }
}

/** Checks files on worker threads, and gives their results in the order of the files. */
export async function* checkInPool(
  inputs: readonly Input[],
  settings: Settings,
  threads: number,
): AsyncGenerator<ObjectResult[]> {
  const lanes = Array.from({ length: threads }, (): CheckLane => new Lane(WORKER, settings));
  const idle = [...lanes];
  // Results wait here for a slow file before them. The window keeps that memory flat, so logs shrink it.
  const window = threads * (settings.log.level ? 4 : 256);
  const pending: Promise<Outcome>[] = [];
  let next = 0;

  async function checkOn(lane: CheckLane, input: Input): Promise<Outcome> {
    const outcome = await outcomeOf(lane, input);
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
