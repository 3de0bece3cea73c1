import { EXIT_IF_NULL, lookup } from '@drybpf/test-kit';
import { ProgramFlag } from '@drybpf/uapi';

export const XDP = { type: 'xdp' } as const;
export const TC = { type: 'sched_cls' } as const;
export const SYSCALL = { type: 'syscall', sleepable: true } as const;
export const SLEEPABLE = { type: 'lsm', attachTo: 'file_open', sleepable: true } as const;
export const UNPRIVILEGED = { capabilities: [] } as const;
export const NO_PERFMON = { capabilities: ['bpf', 'net_admin'] } as const;
/** A checkpoint at every prune point, so that a short program shows pruning. */
export const EVERY_STATE = { flags: ProgramFlag.testStateFrequency };

/** Puts an XDP packet's start in r2 and its end in r3. */
export const PACKET = `
  r2 = *(u32 *)(r1 + 0)
  r3 = *(u32 *)(r1 + 4)
`;

/** Acquires 8 bytes of a ring buffer, or NULL, in r0. */
export const RESERVE = `
  r1 = map[ringbuf]
  r2 = 8
  r3 = 0
  call bpf_ringbuf_reserve
`;

export function submit(register: string): string {
  return `
    r1 = ${register}
    r2 = 0
    call bpf_ringbuf_submit
  `;
}

/** Points r0 at a value of the map. */
export function valueOf(map: string): string {
  return lookup(map) + EXIT_IF_NULL;
}

/** Uses a register as an index into 64 bytes, so it is safe from 0 to 63. */
export function index(register: string): string {
  return `
    r1 = map[data][0]+0
    r1 += ${register}
    *(u8 *)(r1 + 0) = 0
  `;
}

/** Calls `bpf_loop`, which passes r3 to the callback as its r2. */
export function loop(count: number | string, callback: string): string {
  return `
    r1 = ${count}
    r2 = subprog[${callback}]
    r4 = 0
    call bpf_loop
  `;
}
