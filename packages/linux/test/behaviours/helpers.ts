import { expect } from 'vitest';
import {
  ACCEPTED,
  type Cases,
  fentry,
  found,
  lsm,
  RANDOM,
  sleepable,
  stack,
  tc,
  tracepoint,
  TRAP,
  TRAPPED,
} from './cases.js';

const record =
  'r1 = map[ringbuf]; r2 = 8; r3 = 0; call bpf_ringbuf_reserve; if r0 != 0 goto +1; exit; r6 = r0';
const discard = 'r1 = r6; r2 = 0; call bpf_ringbuf_discard';

export const helpers: Cases = {
  hasEveryHelper: {
    source: 'call bpf_cgrp_storage_get',
    before: 'invalid func unknown#210',
    now: 'expected=map_ptr',
  },
  knowsSleepingHelpers: {
    type: 'kprobe',
    source: 'call bpf_copy_from_user',
    before: 'unknown func bpf_copy_from_user#148',
    now: 'helper call might sleep',
  },
  offersCgroupIdsToAll: [
    { ...tc, source: 'call bpf_get_current_cgroup_id', before: 'unknown func' },
    { type: 'kprobe', source: 'call bpf_get_current_cgroup_id', before: ACCEPTED },
  ],
  offersPidToAll: [
    { ...tc, source: 'call bpf_get_current_pid_tgid', before: 'unknown func' },
    { type: 'sk_msg', source: 'call bpf_get_current_pid_tgid', before: ACCEPTED },
  ],
  offersCookiesToRawTracepoints: {
    type: 'raw_tracepoint',
    source: 'call bpf_get_attach_cookie',
    before: 'unknown func',
  },
  offersCgroupTestToCgroups: {
    type: 'cgroup_sysctl',
    source: 'r1 = map[cgroup_array]; r2 = 0; call bpf_current_task_under_cgroup',
    before: 'unknown func',
  },
  withholdsUnsafeHelpers: {
    type: 'lwt_seg6local',
    source: 'r2 = 0; call bpf_skb_pull_data',
    before: ACCEPTED,
    now: 'cannot use helper',
  },
  takesMemoryAsElements: {
    source: `${record}; r1 = map[hash]; r2 = r6; call bpf_map_lookup_elem; ${discard}`,
    before: 'R2 type=alloc_mem expected=fp, pkt, pkt_meta, map_key, map_value\n',
  },
  takesNullObjects: {
    type: 'kprobe',
    source: 'r1 = map[task_storage]; r2 = 0; call bpf_task_storage_delete',
    before: 'R2 type=scalar expected=ptr_\n',
  },
  takesEmptyHeaders: {
    ...tc,
    source: `${stack('r2', -8)}; r3 = 0; r4 = 0; r5 = 0; call bpf_sk_lookup_tcp; if r0 == 0 goto +2; r1 = r0; call bpf_sk_release`,
    before: 'invalid zero-sized read',
  },
  declaresBufferAccess: [
    {
      ...tc,
      source: 'r2 = map[rodata][0]+0; r3 = 8; r4 = 0; call bpf_fib_lookup',
      before: ACCEPTED,
      now: 'write into map forbidden',
    },
    {
      type: 'raw_tracepoint',
      source: `${stack('r2', -8)}; r3 = 8; r4 = 0; call bpf_get_stack`,
      before: 'invalid indirect read from stack R2',
    },
  ],
  boundsProcessorId: {
    source: `call bpf_get_smp_processor_id; if r0 < 8192 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  iteratesSeveralMaps: {
    source: `${RANDOM}; r1 = map[hash]; if r0 > 7 goto +2; r1 = map[array]; r2 = subprog[visit]; r3 = 0; r4 = 0;
      call bpf_for_each_map_elem; r0 = 0; exit; visit:; r0 = 0; exit`,
    before: 'tail_call abusing map_ptr',
  },
};

const globalLock = { ...tc, maps: { shared: { type: 'array', value: { lock: 'bpf_spin_lock' } } } } as const;

export const maps: Cases = {
  hasFieldRecords: {
    ...tc,
    source: `${found('locks')}; r1 = r0; call bpf_spin_unlock`,
    before: (result) => expect(result).toBeRejected({ errno: 'EACCES' }),
    now: (result) => expect(result).toBeRejected({ errno: 'EINVAL' }),
  },
  knowsLocksByMap: {
    ...globalLock,
    source: 'r1 = map[shared][0]+0; call bpf_spin_lock; r1 = map[shared][0]+0; call bpf_spin_unlock',
    before: 'bpf_spin_unlock of different lock',
  },
  locksInSleepablePrograms: {
    ...sleepable,
    source: 'r1 = map[locks]',
    before: 'sleepable progs cannot use bpf_spin_lock yet',
  },
  sleepsWithQueues: {
    ...sleepable,
    source: 'r1 = map[queue]',
    before: 'can only use array, hash, and ringbuf maps',
  },
};

export const programs: Cases = {
  hasSleepableStructOps: {
    ...tracepoint('task_newtask'),
    sleepable: true,
    source: 'r0 = 0',
    before: ACCEPTED,
    now: 'programs can be sleepable',
  },
  hasModifiableSets: {
    ...fentry('bpf_fentry_test1'),
    sleepable: true,
    source: 'r0 = 0',
    before: 'is not sleepable',
  },
  refusesUnsafeTargets: {
    ...fentry('do_exit'),
    attachType: 'trace_fexit',
    source: 'r0 = 0',
    before: ACCEPTED,
    now: '__noreturn functions',
  },
  checksLsmReturns: [
    { ...lsm('file_open'), source: 'r0 = 1; exit', before: ACCEPTED, now: 'should have been in [-4095, 0]' },
    { ...lsm('vm_enough_memory'), source: 'r0 = 0', before: ACCEPTED, now: 'disabled hook' },
  ],
  guardsLsmContext: {
    ...lsm('file_open'),
    source: 'r0 = 0; *(u64 *)(r1 + 0) = r0',
    before: ACCEPTED,
    now: 'invalid bpf_context access',
  },
  freesLircFromNetAdmin: {
    type: 'lirc_mode2',
    capabilities: ['bpf'],
    source: 'r0 = 0',
    before: ({ errno }) => expect(errno).toBe(1),
    now: ({ errno }) => expect(errno).not.toBe(1),
  },
  sleepsInPathHooks: [
    { ...sleepable, attachTo: 'path_unlink', source: 'r0 = 0', before: 'is not sleepable' },
    {
      ...sleepable,
      attachTo: 'inet_conn_established',
      source: 'r0 = 0',
      before: ACCEPTED,
      now: 'is not sleepable',
    },
  ],
  hasSockOpsTimestamp: {
    type: 'sock_ops',
    source: 'r0 = *(u64 *)(r1 + 216)',
    before: 'invalid bpf_context access',
  },
};

export const log: Cases = {
  rotatesLog: {
    source: 'r0 = 1;'.repeat(20),
    log: { level: 2, size: 128 },
    before: ({ log }) => expect(log).toMatch(/^func#0/),
    now: ({ log }) => expect(log).toMatch(/mark_read 0\n$/),
  },
  hasRevisedLog: {
    source: `${RANDOM}; r0 &= 7; r1 = map[data][0]+4; *(u64 *)(r10 - 8) = r1; ${TRAP}`,
    log: 1,
    before: (result) => {
      expect(result).toBeRejected('R0_w=scalar(umax=7,var_off=(0x0; 0x7))');
      expect(result).toBeRejected('R1_w=map_value(off=4,ks=4,vs=64,imm=0) R10=fp0 fp-8_w=map_value\n');
    },
    now: 'R1_w=map_value(map=data,ks=4,vs=64,off=4)',
  },
};
