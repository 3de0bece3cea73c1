import { Worker } from 'node:worker_threads';

const PATIENCE_SECONDS = 60;

// Only another thread can speak while this one never yields.
const WATCH = `
  const { name, current } = require('node:worker_threads').workerData;
  let [seen, since] = [-1, 0];
  setInterval(() => {
    const index = Atomics.load(current, 0);
    const now = process.cpuUsage().user / 1e6;
    if (index !== seen) [seen, since] = [index, now];
    if (now - since > ${PATIENCE_SECONDS}) {
      require('node:fs').writeSync(1, name + ' case ' + index + ' hangs\\n');
      process.kill(process.pid);
    }
  }, 1000);
`;

/** Names the case and ends the process when one case takes a minute of CPU. */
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
