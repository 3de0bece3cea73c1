import { assembleRequest, type RequestOptions } from '@drybpf/assembly';
import { standardModels } from '@drybpf/linux';
import type { Kernel, LoadRequest } from '@drybpf/uapi';
import { type Observer, type VerifierResult, verifyProgram } from '@drybpf/verifier';

/** A program, and how it is loaded. */
export interface Case extends Pick<RequestOptions, 'type' | 'capabilities' | 'flags'> {
  readonly source: string;
  /** In place of `BUDGET`. */
  readonly budget?: number;
}

/** The bytes of each map value, and of each function's scratch area at the top of its stack. */
export const AREA = 32;

/** A program that takes more instructions than this is set aside: one of them costs as much as thousands of others. */
export const BUDGET = 10_000;

class OverBudget extends Error {}

export function requestOf({ source, ...options }: Case, kernel: Kernel): LoadRequest {
  const globals = source.match(/^global\d+(?=:)/gm) ?? [];
  return assembleRequest(source, kernel, {
    ...options,
    functions: Object.fromEntries(globals.map((name) => [name, ['u64', 'u64', 'u64', 'u64']])),
    maps: {
      input: { data: new Uint8Array(AREA) },
      table: { valueSize: AREA },
      constants: {
        data: Uint8Array.from({ length: AREA }, (_, at) => (at % 3 ? 0 : at * 9)),
        constant: true,
      },
    },
  });
}

/** The verifier's answer, unless it takes more than the budget. */
export function verifyWithinBudget(
  request: LoadRequest,
  kernel: Kernel,
  { capabilities, budget = BUDGET }: Omit<Case, 'source'>,
  watch?: Observer['step'],
): VerifierResult | undefined {
  let steps = 0;
  const observer: Observer = {
    step(insn, depth, snapshot) {
      if (++steps > budget) throw new OverBudget();
      watch?.(insn, depth, snapshot);
    },
  };
  try {
    return verifyProgram(request, { kernel, capabilities, models: standardModels, observer });
  } catch (error) {
    if (error instanceof OverBudget) return undefined;
    throw error;
  }
}

export function printCase({ source, ...options }: Case): string {
  return `// ${JSON.stringify(options)}\n${source}`;
}
