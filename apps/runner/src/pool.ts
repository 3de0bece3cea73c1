import { fileURLToPath } from 'node:url';
import workerpool from 'workerpool';
import { describeError } from '@drybpf/common/errors';
import { Lane } from '@drybpf/common/lane';
import type { TestResult } from '@drybpf/testing';
import type { Test } from './find-tests.js';
import { describeTimeout, failedTest, type Settings } from './run-test.js';

/** This code is always in a chunk, one folder below the bundle's entry points. */
const WORKER = fileURLToPath(new URL('../worker.js', import.meta.url));

/** A worker's own watchdog knows which subtest hangs, so it gets the first chance. */
const GRACE_SECONDS = 5;

function describeDeath(error: unknown): string {
  const message = describeError(error);
  const code = /exitCode: `(\d+)`/.exec(message)?.[1];
  return `the worker died: ${code === undefined ? message : `it exited with status ${code}`}`;
}

async function runOn(lane: Lane, test: Test, { timeout }: Settings): Promise<TestResult> {
  try {
    return (await lane.call('run', [test], (timeout + GRACE_SECONDS) * 1000)) as TestResult;
  } catch (error) {
    const isLate = error instanceof workerpool.Promise.TimeoutError;
    return failedTest(test, isLate ? describeTimeout(timeout) : describeDeath(error));
  }
}

/** Runs tests on worker threads, and gives each result as it comes. A thread that is lost is replaced. */
export async function* runInPool(
  tests: readonly Test[],
  settings: Settings,
  threads: number,
  onStart: (test: Test, worker: number) => void,
): AsyncGenerator<TestResult> {
  const lanes = Array.from({ length: threads }, () => new Lane(WORKER, settings));
  const waiting = tests.toReversed();
  const running = new Map<number, Promise<[worker: number, result: TestResult]>>();

  function feed(worker: number): void {
    running.delete(worker);
    const test = waiting.pop();
    if (!test) return;
    onStart(test, worker);
    running.set(
      worker,
      runOn(lanes[worker], test, settings).then((result) => [worker, result]),
    );
  }

  try {
    for (const worker of lanes.keys()) feed(worker);
    while (running.size > 0) {
      const [worker, result] = await Promise.race(running.values());
      feed(worker);
      yield result;
    }
  } finally {
    for (const lane of lanes) lane.close();
  }
}
