import { type Remote, wrap } from 'comlink';
import type { Engine } from '../engine/api.js';

export class Cancelled extends Error {}

/** The engine in its worker. Verifying never yields, so the only way to stop it is to end the worker. */
export class Connection {
  private readonly worker = new Worker(new URL('../engine/worker.ts', import.meta.url), { type: 'module' });
  private readonly engine = wrap<Engine>(this.worker);
  private readonly waiting = new Set<(reason: Error) => void>();
  private ending: Error | undefined;

  constructor() {
    this.worker.addEventListener('error', () => this.close(new Error('the verifier could not be loaded')));
  }

  get isOpen(): boolean {
    return !this.ending;
  }

  ask<T>(question: (engine: Remote<Engine>) => Promise<T>): Promise<T> {
    if (this.ending) return Promise.reject(this.ending);
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      void question(this.engine)
        .finally(() => this.waiting.delete(reject))
        .then(resolve, reject);
    });
  }

  /** Every question that is open, or is asked later, fails with the reason. */
  close(reason: Error = new Cancelled()): void {
    this.ending = reason;
    this.worker.terminate();
    for (const reject of this.waiting) reject(reason);
    this.waiting.clear();
  }
}
