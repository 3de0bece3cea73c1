import type { LoadRefusal, RefusalCode } from './api/errors.js';

/** Carries a refusal from the stage that finds it up to `attempt`. */
class Refused extends Error {
  constructor(readonly refusal: LoadRefusal) {
    super(refusal.message);
  }
}

export function refuse(
  code: RefusalCode,
  errno: number,
  message: string,
  operands: LoadRefusal['operands'],
  hint?: string,
): never {
  throw new Refused({ code, errno, message, operands, ...(hint === undefined ? {} : { hint }) });
}

type Attempt<T> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly refusal: LoadRefusal };

export function attempt<T>(run: () => T): Attempt<T> {
  try {
    return { ok: true, value: run() };
  } catch (error) {
    if (error instanceof Refused) return { ok: false, refusal: error.refusal };
    throw error;
  }
}

/** A stage that runs when first needed. Later calls get its result, or its refusal, again. */
export function once<T>(run: () => T): () => T {
  let outcome: Attempt<T> | undefined;
  return () => {
    outcome ??= attempt(run);
    if (!outcome.ok) throw new Refused(outcome.refusal);
    return outcome.value;
  };
}
