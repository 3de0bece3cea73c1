import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Puts off Ctrl-C until a short piece of work has ended, so that it leaves no temporary file behind. */
export async function uninterrupted<T>(work: () => T | Promise<T>): Promise<T> {
  let received = undefined as NodeJS.Signals | undefined;
  const hold = (signal: NodeJS.Signals): void => void (received = signal);
  for (const signal of SIGNALS) process.on(signal, hold);
  try {
    return await work();
  } finally {
    // Signals arrive when the event loop polls, which it is sure to do between two turns.
    await setImmediate();
    await setImmediate();
    for (const signal of SIGNALS) process.off(signal, hold);
    if (received) process.kill(process.pid, received);
  }
}
