import type { Environment } from '@drybpf/common/kernel';
import type { TestResult } from '@drybpf/testing';
import type { Test } from './find-tests.js';
import { runTest, type Settings } from './run-test.js';

/** A thread starts cold and reads the kernel again, which less work than this does not repay. */
const WORTH_THREADS_MS = 4000;
/** The first tests are slow for being the first, and say little of the rest. */
const SAMPLE_MS = 1000;

export interface Schedule {
  readonly workers?: number;
  readonly debug: (message: string) => void;
}

/**
 * Gives each test's result as it finishes. With workers, the run starts here all the same, and moves to them once
 * the rest looks long enough. A plugin may end or block its thread, so with one every test goes to worker ${worker}.
 */
export async function* schedule(
  tests: readonly Test[],
  settings: Settings,
  environment: Environment,
  { workers, debug }: Schedule,
): AsyncGenerator<TestResult> {
  const start = performance.now();
  let done = 0;

  function needsThreads(limit: number): boolean {
    if (settings.plugins.length > 0) return true;
    const elapsed = performance.now() - start;
    const left = tests.length - done;
    return Math.min(limit, left) > 1 && elapsed >= SAMPLE_MS && (elapsed / done) * left >= WORTH_THREADS_MS;
  }

  for (; done < tests.length; done++) {
    if (workers !== undefined && needsThreads(workers)) {
      const threads = Math.min(workers, tests.length - done);
      debug(`Launching ${threads} workers.`);
      const { runInPool } = await import('./pool.js');
      yield* runInPool(tests.slice(done), settings, threads, ({ number, name }, worker) =>
        debug(`#${number}:${name} goes to worker ${worker}.`),
      );
      return;
    }
    debug(`#${tests[done].number}:${tests[done].name} runs in the main thread.`);
    yield runTest(tests[done], settings, environment);
  }
}
