import { Worker } from 'node:worker_threads';

const PATIENCE_SECONDS = 120;

// Only another thread can speak while this one never yields.
const WATCH = `
  const { name, current } = require('node:worker_threads').workerData;
  let seen = -1;
  setInterval(() => {
    const index = Atomics.load(current, 0);
    if (index === seen) {
      require('node:fs').writeSync(1, name + ' case ' + index + ' hangs\\n');
      process.kill(process.pid);
    }
    seen = index;
  }, ${PATIENCE_SECONDS * 1000});
`;

/** Names the case and ends the process when one case takes minutes. */
export class Watchdog {
  private readonly current = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;

  constructor(name: string) {
    this.worker = new Worker(WATCH, { eval: true, workerData: { name, current: this.current } });
    this.worker.unref();
  }

  begin(index: number): void {
    Atomics.store(this.current, 0, index);
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}
