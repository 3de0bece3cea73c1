import { fileURLToPath } from 'node:url';
import { describeError } from '@drybpf/common/errors';
import { Lane, TimeoutError } from '@drybpf/common/lane';
import type { TestResult } from '@drybpf/testing';
import type { Test } from './find-tests.js';
import { describeTimeout, failedTest, type Settings } from './run-test.js';

/** This code is always in a chunk, one folder below the bundle's entry points. */
const WORKER = fileURLToPath(new URL('../worker.js', import.meta.url));

/** A worker's own watchdog knows which subtest hangs, so it gets the first chance. */
const GRACE_SECONDS = 5;

async function runOn(lane: Lane<Test, TestResult>, test: Test, { timeout }: Settings): Promise<TestResult> {
  try {
    return await lane.run(test);
  } catch (error) {
    const isLate = error instanceof TimeoutError;
    return failedTest(test, isLate ? describeTimeout(timeout) : `the worker died: ${describeError(error)}`);
  }
}

/** Runs tests on worker threads, and gives each result as it comes. A thread that is lost is replaced. */
export async function* runInPool(
  tests: readonly Test[],
  settings: Settings,
  threads: number,
  onStart: (test: Test, worker: number) => void,
): AsyncGenerator<TestResult> {
  const timeoutMs = (settings.timeout + GRACE_SECONDS) * 1000;
  const lanes = Array.from(
    { length: threads },
    () => new Lane<Test, TestResult>(WORKER, settings, timeoutMs),
  );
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
