import * as binary from './binary-targets.js';
import * as objects from './object-targets.js';
import type { Target, Trial } from './target.js';
import * as text from './text-targets.js';

export const TARGETS: Readonly<Record<string, Target>> = { ...binary, ...objects, ...text };

const MAX_GROWTH_KIB = 256 * 1024;

export interface Outcome {
  readonly kind: 'result' | 'refusal' | 'problem';
  readonly problem?: string;
}

/** A problem is any other error than the reader's own, or a huge allocation. */
export async function tryInput(target: Target, { run }: Trial): Promise<Outcome> {
  const before = process.resourceUsage().maxRSS;
  let kind: Outcome['kind'] = 'result';
  try {
    await run();
  } catch (error) {
    if (!target.isRefusal(error))
      return {
        kind: 'problem',
        problem: (error instanceof Error ? error.stack : undefined) ?? String(error),
      };
    kind = 'refusal';
  }
  const growth = process.resourceUsage().maxRSS - before;
  return growth > MAX_GROWTH_KIB
    ? { kind: 'problem', problem: `memory grew by ${growth >> 10} MiB` }
    : { kind };
}
