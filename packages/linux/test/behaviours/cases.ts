import { type AssemblyOptions, EXIT_IF_NULL, lookup } from '@drybpf/test-kit';
import type { Behaviours } from '@drybpf/uapi';

/** `ACCEPTED`, or text in the log of a rejection. A function checks a result in any other way. */
export type Outcome = string | ((result) => void);
export const ACCEPTED = 'accepted';

/** A program whose answer a behaviour changes. It ends by returning 0, unless it has an `exit` of its own. */
export interface Case extends AssemblyOptions {
  readonly source: string;
  readonly before: Outcome;
  /** By default it is accepted. */
  readonly now?: Outcome;
}

export type Cases = Partial<Record<keyof Behaviours, Case | readonly Case[]>>;

export const RANDOM = 'call bpf_get_prandom_u32';
/** Fails as `R9 !read_ok` on any path that reaches it. */
export const TRAP = 'r0 = r9';
export const TRAPPED = 'R9 !read_ok';

export const found = (map: string) => `${lookup(map)}; ${EXIT_IF_NULL}`;
export const stack = (register: string, off: number) => `${register} = r10; ${register} += ${off}`;
export const loop = (count: number) =>
  `r1 = ${count}; r2 = subprog[body]; ${stack('r3', -8)}; r4 = 0; call bpf_loop`;

export const tc = { type: 'sched_cls' } as const;
export const fentry = (attachTo: string) =>
  ({ type: 'tracing', attachType: 'trace_fentry', attachTo }) as const;
export const lsm = (attachTo: string) => ({ type: 'lsm', attachType: 'lsm_mac', attachTo }) as const;
export const tracepoint = (attachTo: string) =>
  ({ type: 'tracing', attachType: 'trace_raw_tp', attachTo }) as const;
export const sleepable = { ...lsm('file_open'), sleepable: true } as const;
