import type { Refusal } from '../contracts/rejection.js';

/** Unwinds to `verifyProgram`, or to a check that the kernel lets fail. Its message is in the log already. */
export class Rejected extends Error {
  constructor(
    readonly refusal: Refusal,
    readonly insn: number | undefined,
  ) {
    super(refusal.message);
  }
}

export class Unsupported extends Error {}

/** Runs a check, and gives its rejection as a value. */
export function attempt(check: () => void): Rejected | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof Rejected) return error;
    throw error;
  }
}
