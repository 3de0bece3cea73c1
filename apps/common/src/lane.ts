import { parentPort, Worker } from 'node:worker_threads';
import { type BirpcReturn, createBirpc } from 'birpc';

/** Cloning an error drops its name, which tells bad input from a bug. */
type Reply<Result> = { result: Result } | { error: Pick<Error, 'name' | 'message' | 'stack'> };

interface Service<Job, Result> {
  work(job: Job): Promise<Reply<Result>>;
}

interface Thread<Job, Result> {
  readonly worker: Worker;
  readonly service: BirpcReturn<Service<Job, Result>>;
}

/** With room for 2 GiB or more, V8 lets garbage grow to four times what is in use; with less, to twice. */
const HEAP = { maxOldGenerationSizeMb: 2000 };

export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';
}

/** One worker thread at a time, which takes one job at a time. After any failure, the next job gets a new thread. */
export class Lane<Job, Result> {
  private thread: Thread<Job, Result> | undefined;

  constructor(
    private readonly script: string,
    private readonly workerData: unknown,
    private readonly timeoutMs = -1,
  ) {}

  async run(job: Job): Promise<Result> {
    this.thread ??= this.start();
    try {
      const reply = await this.thread.service.work(job);
      if ('error' in reply) throw Object.assign(new Error(), reply.error);
      return reply.result;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    void this.thread?.worker.terminate();
    this.thread = undefined;
  }

  private start(): Thread<Job, Result> {
    const worker = new Worker(this.script, { workerData: this.workerData, resourceLimits: HEAP });
    const service = createBirpc<Service<Job, Result>>(
      {},
      {
        post: (message) => worker.postMessage(message),
        on: (listener) => worker.on('message', listener),
        timeout: this.timeoutMs,
        onTimeoutError: () => {
          throw new TimeoutError('the job took too long');
        },
      },
    );
    const end = (error: Error): void => {
      service.$close(error);
      if (this.thread?.worker === worker) this.thread = undefined;
    };
    worker.on('error', (error: unknown) => end(error instanceof Error ? error : new Error(String(error))));
    worker.on('exit', (status) => end(new Error(`it exited with status ${status}`)));
    return { worker, service };
  }
}

/** The worker's side of a lane. */
export function serveLane(handle: (job: never) => Promise<unknown>): void {
  const service: Service<never, unknown> = {
    async work(job) {
      try {
        return { result: await handle(job) };
      } catch (thrown) {
        const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
        return { error: { name, message, stack } };
      }
    },
  };
  createBirpc(service, {
    post: (message) => parentPort?.postMessage(message),
    on: (listener) => parentPort?.on('message', listener),
  });
}
