import workerpool, { type Pool } from 'workerpool';

/** One thread at a time, with a pool of its own: a shared pool's queue stalls once a thread has exited. */
export class Lane {
  private pool: Pool | undefined;

  constructor(
    private readonly script: string,
    private readonly workerData: unknown,
  ) {}

  /** After any failure, the next call gets a new thread. A late one fails with a `TimeoutError`. */
  async call(method: string, args: unknown[], timeoutMs?: number): Promise<unknown> {
    this.pool ??= workerpool.pool(this.script, {
      workerType: 'thread',
      maxWorkers: 1,
      workerTerminateTimeout: 0,
      workerThreadOpts: { workerData: this.workerData },
    });
    const pending = this.pool.exec(method, args);
    try {
      return await (timeoutMs === undefined ? pending : pending.timeout(timeoutMs));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** It does not wait, since the end of a thread that is already dead is never announced. */
  close(): void {
    void this.pool?.terminate(true);
    this.pool = undefined;
  }
}
