import { createContext, Script } from 'node:vm';

const context = createContext();
const script = new Script('work()');

/** Whether synchronous work finished in time. Only a script's time-out can stop it from its own thread. */
export function finishesWithin(seconds: number, work: () => void): boolean {
  context.work = work;
  try {
    script.runInContext(context, { timeout: seconds * 1000 });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  }
}
