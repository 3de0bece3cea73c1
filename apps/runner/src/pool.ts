import { fileURLToPath } from 'node:url';
import workerpool, { type Pool } from 'workerpool';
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

/** One thread at a time, with a pool of its own: a shared pool's queue stalls once a thread has exited. */
class Lane {
  private pool: Pool | undefined;

  constructor(private readonly settings: Settings) {}

  async run(test: Test): Promise<TestResult> {
    const { timeout } = this.settings;
    this.pool ??= workerpool.pool(WORKER, {
      workerType: 'thread',
      maxWorkers: 1,
      workerTerminateTimeout: 0,
      workerThreadOpts: { workerData: this.settings },
    });
    try {
      return (await this.pool.exec('run', [test]).timeout((timeout + GRACE_SECONDS) * 1000)) as TestResult;
    } catch (error) {
      this.close();
      const isLate = error instanceof workerpool.Promise.TimeoutError;
      return failedTest(test, isLate ? describeTimeout(timeout) : describeDeath(error));
    }
  }

  /** It does not wait, since the end of a thread that is already dead is never announced. */
  close(): void {
    void this.pool?.terminate(true);
    this.pool = undefined;
  }
}

/** Runs tests on worker threads, and gives each result as it comes. A thread that is lost is replaced. */
export async function* runInPool(
  tests: readonly Test[],
  settings: Settings,
  threads: number,
  onStart: (test: Test, worker: number) => void,
): AsyncGenerator<TestResult> {
  const lanes = Array.from({ length: threads }, () => new Lane(settings));
  const waiting = tests.toReversed();
  const running = new Map<number, Promise<[worker: number, result: TestResult]>>();

  function feed(worker: number): void {
    running.delete(worker);
    const test = waiting.pop();
    if (!test) return;
    onStart(test, worker);
    running.set(
      worker,
      lanes[worker].run(test).then((result) => [worker, result]),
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
