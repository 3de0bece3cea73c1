import { fileURLToPath } from 'node:url';
import workerpool from 'workerpool';
import { describeError } from '@drybpf/common/errors';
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

/** Runs tests on worker threads, and gives each result as it comes. The pool replaces a thread that is lost. */
export async function* runInPool(
  tests: readonly Test[],
  settings: Settings,
  threads: number,
  onStart: (test: Test) => void,
): AsyncGenerator<TestResult> {
  const pool = workerpool.pool(WORKER, {
    workerType: 'thread',
    maxWorkers: threads,
    workerTerminateTimeout: 0,
    workerThreadOpts: { workerData: settings },
  });

  async function run(test: Test): Promise<TestResult> {
    onStart(test);
    try {
      return (await pool
        .exec('run', [test])
        .timeout((settings.timeout + GRACE_SECONDS) * 1000)) as TestResult;
    } catch (error) {
      const isLate = error instanceof workerpool.Promise.TimeoutError;
      return failedTest(test, isLate ? describeTimeout(settings.timeout) : describeDeath(error));
    }
  }

  const running = new Map<number, Promise<TestResult>>();
  try {
    for (let next = 0; next < tests.length || running.size > 0;) {
      // Twice the threads, so that none waits for this one to print.
      for (; next < tests.length && running.size < 2 * threads; next++)
        running.set(tests[next].number, run(tests[next]));
      const result = await Promise.race(running.values());
      running.delete(result.number);
      yield result;
    }
  } finally {
    await pool.terminate(true);
  }
}
