import { ProgramFlag } from '@drybpf/uapi';
import { expect } from 'vitest';
import { ACCEPTED, type Cases, found, loop, lsm, RANDOM, stack, tc, TRAP, TRAPPED } from './cases.js';

const everyState = { flags: ProgramFlag.testStateFrequency };
const insns =
  (count: number) =>
  ({ verdict, statistics }) =>
    expect([verdict, statistics.insns]).toEqual(['success', count]);
const states =
  (count: number) =>
  ({ statistics }) =>
    expect(statistics.totalStates).toBe(count);
const reserve = 'r1 = map[ringbuf]; r2 = 8; r3 = 0; call bpf_ringbuf_reserve';
const held = (call: string) => `${call}; if r0 != 0 goto +2; r0 = 0; exit`;
/** Two paths that meet at `join`, with r6 as 0 on the first and as `second` on the other. */
const twoPaths = (second: string) => `${RANDOM}; ${second}; if r0 > 7 goto join; r6 = 0; join:`;

export const exploration: Cases = {
  pairsIds: {
    ...everyState,
    source: `${RANDOM}; if r0 > 7 goto other; ${reserve}; goto join; other:; ${reserve};
      join:; if r0 == 0 goto +3; r1 = r0; r2 = 0; call bpf_ringbuf_discard`,
    before: insns(24),
    now: insns(19),
  },
  tracksPrecisionAcrossFrames: {
    ...everyState,
    source: `${twoPaths('r6 = 1')}; call one; if r0 != 1 goto +0; r0 = r6; exit; one:; r0 = 1; exit`,
    before: insns(14),
    now: insns(11),
  },
  limitsHistory: {
    source: `r0 = 0; ${'*(u64 *)(r10 - 8) = 1;'.repeat(41)} if r0 > 0 goto +0`,
    before: states(0),
    now: states(1),
  },
  marksNullsPrecise: {
    ...tc,
    source: `${RANDOM}; r1 = 1; if r0 > 7 goto +1; r1 = 0; r2 = 0; r3 = 0; r4 = 0; goto +0; r5 = 0; call bpf_csum_diff`,
    ...everyState,
    before: ACCEPTED,
    now: 'R1 type=scalar expected=fp',
  },
  repeatsCallbacks: [
    {
      source: `*(u64 *)(r10 - 8) = 1; ${loop(2)}; r0 = 0; exit;
        body:; r1 = *(u64 *)(r2 + 0); if r1 == 1 goto +1; ${TRAP}; *(u64 *)(r2 + 0) = 2; r0 = 0; exit`,
      before: ACCEPTED,
      now: TRAPPED,
    },
    { source: `${loop(0)}; r0 = 0; exit; body:; ${TRAP}; exit`, before: TRAPPED },
  ],
};

const packet =
  'r6 = *(u32 *)(r1 + 76); r2 = *(u32 *)(r1 + 80); r3 = r6; r3 += 1; if r3 <= r2 goto +2; r0 = 0; exit';
const tasks = (tag: string) => ({ tasks: { value: { held: `prog_test_ref_kfunc __${tag} *` } } });

export const calls: Cases = {
  hasArgumentTags: [
    {
      ...tc,
      source: 'call takes; exit; takes:; r0 = 0; exit',
      functions: { takes: ['void * __arg_ctx'] },
      before: "arg#0 reference type('UNKNOWN ') size cannot be determined",
    },
    {
      source: `*(u64 *)(r10 - 8) = 0; ${stack('r1', -8)}; call takes; exit; takes:; r0 = *(u64 *)(r1 + 0); exit`,
      functions: { takes: ['u64 * __arg_nonnull'] },
      before: "invalid mem access 'mem_or_null'",
    },
  ],
  verifiesGlobalsLazily: {
    source: `r0 = 0; if r0 == 0 goto +1; call unused; exit; unused:; ${TRAP}; exit`,
    functions: { unused: [] },
    before: TRAPPED,
  },
  tracksPacketChanges: {
    ...tc,
    source: `${packet}; r2 = map[prog_array]; r3 = 0; call bpf_tail_call; r0 = *(u8 *)(r6 + 0)`,
    before: ACCEPTED,
    now: "R6 invalid mem access 'scalar'",
  },
  callsUnderLock: {
    ...tc,
    source: `${found('locks')}; r6 = r0; r1 = r6; call bpf_spin_lock; call leaf; r1 = r6; call bpf_spin_unlock;
      r0 = 0; exit; leaf:; r0 = 0; exit`,
    before: 'function calls are not allowed while holding a lock',
  },
  refusesEmptySizeFirst: {
    source: 'r1 = map[data][0]+0; r2 = 0; call bpf_trace_printk',
    before: 'invalid access to map value, value_size=64 off=0 size=0',
    now: 'R2 invalid zero-sized read: u64=[0,0]',
  },
  checksReleasesAlike: {
    source: `${held(reserve)}; r1 = r0; r1 += 1; r2 = 0; call bpf_ringbuf_submit`,
    before: 'dereference of modified alloc_mem ptr R1 off=1 disallowed',
    now: 'R1 must have zero offset when passed to release func',
  },
  hasKfuncArgumentKinds: [
    {
      ...lsm('file_open'),
      source: 'r1 = 0; r2 = 0; call bpf_lookup_user_key',
      before: 'kernel function bpf_lookup_user_key is sleepable but the program is not',
      now: 'program must be sleepable to call sleepable kfunc',
    },
    {
      ...lsm('file_open'),
      source: `r1 = 0; ${held('call bpf_lookup_system_key')}; r1 = r0; call bpf_key_put`,
      before: ACCEPTED,
    },
  ],
  sharesKfuncsWithEvents: {
    type: 'tracepoint',
    source: `r1 = 0; ${held('call bpf_lookup_system_key')}; r1 = r0; call bpf_key_put`,
    before: 'calling kernel function bpf_lookup_system_key is not allowed',
  },
};

const acquired = `*(u64 *)(r10 - 8) = 0; ${stack('r1', -8)}; ${held('call bpf_kfunc_call_test_acquire')}`;
const release = 'if r0 == 0 goto +2; r1 = r0; call bpf_kfunc_call_test_release';

/** What only an earlier kernel can assemble. */
export const earlierOnly = [
  [
    `${acquired}; r6 = r0; r1 = r0; call bpf_kfunc_call_test_ref; r1 = r6; call bpf_kfunc_call_test_release`,
    ACCEPTED,
  ],
  ['call bpf_get_current_task_btf; r1 = r0; call bpf_kfunc_call_test_ref', 'R1 must be referenced'],
  [`${acquired}; r1 = r0; r1 += 8; call bpf_kfunc_call_test_release`, 'R1 must have zero offset'],
  [`${acquired}; r1 = r0; call bpf_kfunc_call_memb1_release`, 'expected pointer to STRUCT prog_test_member1'],
  [
    `${acquired}; r1 = r0; r2 = 4; call bpf_kfunc_call_test_get_rdonly_mem; if r0 == 0 goto +1; *(u8 *)(r0 + 0) = 0`,
    'R0 cannot write into rdonly_mem',
  ],
  ['r1 = 0; call bpf_kfunc_call_test_pass_ctx', 'arg#0 expected pointer to ctx, but got PTR'],
  [`${stack('r1', -8)}; call bpf_kfunc_call_test_fail1`, 'must point to scalar, or struct with scalar'],
  [
    `${stack('r1', -8)}; r2 = 16; call bpf_kfunc_call_test_mem_len_pass1`,
    'memory, len pair leads to invalid memory access',
  ],
  [`${found('tasks')}; r1 = r0; r2 = 0; r3 = 0; call bpf_kfunc_call_test_kptr_get; ${release}`, ACCEPTED],
  [
    `${found('tasks')}; r1 = r0; r1 += 4; r2 = 0; r3 = 0; call bpf_kfunc_call_test_kptr_get`,
    'no referenced kptr at map value offset=4',
  ],
  [`${found('tasks')}; r1 = r0; r2 = 0; call bpf_kptr_xchg; ${release}`, ACCEPTED],
  [`${found('tasks')}; *(u64 *)(r0 + 0) = 0`, 'store to referenced kptr disallowed'],
  [
    `${found('tasks')}; r1 = *(u64 *)(r0 + 0); if r1 == 0 goto +1; call bpf_kfunc_call_test_release`,
    'arg#0 pointer type STRUCT prog_test_ref_kfunc must point to scalar',
  ],
  ['call vfs_read', 'calling kernel function vfs_read is not allowed'],
  ['call crash_kexec', 'calling kernel function crash_kexec is not allowed'],
].map(([source, before]) => ({ ...tc, maps: tasks('kptr_ref'), source, before }));
