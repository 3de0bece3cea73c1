import { ProgramFlag } from '@drybpf/uapi';
import { expect } from 'vitest';
import {
  ACCEPTED,
  type Cases,
  fentry,
  found,
  loop,
  RANDOM,
  stack,
  tc,
  TRAP,
  TRAPPED,
  tracepoint,
} from './cases.js';

const refusedSilently = (result) => expect(result).toMatchObject({ errno: 22, log: '' });

export const instructions: Cases = {
  hasSignedInstructions: [
    { source: '*(u64 *)(r10 - 8) = 1; r0 = *(s8 *)(r10 - 8)', before: 'BPF_LDX uses reserved fields' },
    { source: 'r0 = 1; r0 = (s8)r0', before: 'BPF_MOV uses reserved fields' },
    { source: 'r0 = 1; r0 s/= 2', before: 'BPF_ALU uses reserved fields' },
    { source: 'r0 = 1; r0 = bswap16 r0', before: 'unknown opcode d7' },
  ],
  hasMayGoto: { source: 'may_goto +1; r0 = 1', before: 'unknown opcode e5' },
  hasArenas: {
    source: 'r0 = 0; r0 = addr_space_cast(r0, 0, 1)',
    before: 'BPF_MOV uses reserved fields',
    now: 'has an associated arena',
  },
  hasExceptions: {
    source: 'r0 = 0; exit; handler:; r0 = 0; exit',
    functions: { handler: ['u64'] },
    exceptionCallback: 'handler',
    before: "number of funcs in func_info doesn't match",
  },
  hasFastcalls: {
    ...tc,
    source: 'r1 = 1; *(u64 *)(r10 - 8) = r1; call bpf_get_smp_processor_id; r1 = *(u64 *)(r10 - 8)',
    before: ({ log }) => expect(log).toContain('stack depth 8'),
    now: ({ log }) => expect(log).toContain('stack depth 0'),
  },
  hasDeviceBoundPrograms: {
    source: 'r0 = 0',
    flags: ProgramFlag.xdpDeviceBoundOnly,
    before: refusedSilently,
    now: ({ statistics }) => expect(statistics).toBeDefined(),
  },
  storesImmediatesInContext: {
    source: '*(u32 *)(r1 + 48) = 1',
    before: 'BPF_ST stores into R1 ctx is not allowed',
  },
  mergesObjectPointerTypes: {
    ...tc,
    maps: { tasks: { value: { task: 'task_struct __kptr *' } } },
    source: `${found('tasks')}; r1 = *(u64 *)(r0 + 0); if r1 != 0 goto read;
      call bpf_get_current_task_btf; r1 = r0; read:; r0 = *(u32 *)(r1 + 0)`,
    before: 'same insn cannot be used with different pointers',
  },

  followsFailedPacketLoads: {
    source: `*(u64 *)(r10 - 8) = r1; ${loop(1)}; r0 = 0; exit;
      body:; r6 = *(u64 *)(r2 + 0); r0 = *(u8 *)skb[0]; r0 = 0; exit`,
    before: ACCEPTED,
    now: 'cannot use BPF_LD_[ABS|IND] within callback',
  },
  allowsAnyBackEdge: {
    source: 'r0 = 0; goto check; again:; r0 += 1; check:; if r0 < 4 goto again',
    before: 'back-edge from insn 2 to 3',
  },
  checksAttachTargetLast: {
    source: 'goto +1; r0 = 1',
    sleepable: true,
    before: 'and kprobe/uprobe programs can be sleepable',
    now: 'unreachable insn 1',
  },
};

export const scalars: Cases = {
  deducesAcrossWidths: {
    source: `${RANDOM}; if r0 < 5 goto done; if r0 > 9 goto done; r1 = 1; r1 <<= 32; r0 += r1;
      if w0 > 6 goto done; r1 += 6; if r0 <= r1 goto done; ${TRAP}; done:`,
    before: TRAPPED,
  },
  comparesRanges: [
    {
      source: `${RANDOM}; r6 = r0; r6 &= 7; ${RANDOM}; if r0 > r6 goto done; if r0 < 8 goto done; ${TRAP}; done:`,
      before: TRAPPED,
    },
    { source: `${RANDOM}; r0 &= 7; if r0 != 8 goto +1; ${TRAP}`, before: TRAPPED },
    { source: `${RANDOM}; r0 &= 7; if r0 == 0 goto +2; if r0 > 0 goto +1; ${TRAP}`, before: TRAPPED },
  ],
  checksBoundsInvariants: {
    source: 'r0 = 0',
    flags: ProgramFlag.testRegisterInvariants,
    before: refusedSilently,
  },
  tracksUnknownOperands: {
    source: `${RANDOM}; r0 &= 7; r1 = 1; r1 |= r0; if r1 < 8 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  splitsSignMasks: {
    source: `${RANDOM}; r0 s>>= 63; r0 &= 6; if r0 < 1 goto +2; if r0 > 5 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  linksNarrowCopies: {
    source: `${RANDOM}; r0 &= 255; w1 = w0; if r0 > 7 goto +2; if r1 < 8 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  linksSpilledScalars: [
    'r0 &= 255; *(u64 *)(r10 - 8) = r0; if r0 > 7 goto +3; r1 = *(u64 *)(r10 - 8)',
    'r0 &= 255; r1 = r0; *(u32 *)(r10 - 8) = r0; if r0 > 7 goto +3; r1 = *(u32 *)(r10 - 8)',
  ].map((spill) => ({ source: `${RANDOM}; ${spill}; if r1 < 8 goto +1; ${TRAP}`, before: TRAPPED })),
  linksScalarsAcrossAdd: {
    source: `${RANDOM}; r1 = r0; r1 += 1; if r0 > 7 goto +2; if r1 < 9 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  recordsLinks: {
    source: `${RANDOM}; ${[1, 2, 3, 4, 5, 6, 7].map((n) => `r${n} = r0`).join(';')};
      if r0 > 7 goto +2; if r7 < 8 goto +1; ${TRAP}`,
    before: ACCEPTED,
    now: TRAPPED,
  },
  checksReturnsByRange: {
    type: 'cgroup_skb',
    source: `${RANDOM}; r0 &= 3; exit`,
    before: 'At program exit the register R0 has value (0x0; 0x3) should have been in (0x0; 0x1)',
    now: 'smin=0 smax=3 should have been in [0, 1]',
  },
};

const localDynptr = `r1 = map[data][0]+0; r2 = 8; r3 = 0; ${stack('r4', -16)}; call bpf_dynptr_from_mem`;
const reservation = `r1 = map[ringbuf]; r2 = 8; r3 = 0; ${stack('r4', -16)}; call bpf_ringbuf_reserve_dynptr`;

export const memory: Cases = {
  growsStackOnRead: [
    { source: 'r0 = *(u64 *)(r10 - 8)', before: 'invalid read from stack R10 off=-8 size=8' },
    {
      source: `r1 = map[hash]; ${stack('r2', -8)}; call bpf_map_lookup_elem`,
      before: 'invalid indirect read from stack R2 off -8+0 size 4',
    },
    { source: '*(u64 *)(r10 - 16) = 0; r0 = *(u64 *)(r10 - 8)', before: ACCEPTED },
  ],
  spillsAllScalars: {
    source: `${RANDOM}; r1 = r0; *(u64 *)(r10 - 8) = r0; if r0 > 7 goto +3; r1 = *(u64 *)(r10 - 8); if r1 < 8 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  fillsPartsOfSpills: {
    source: `*(u64 *)(r10 - 8) = 3; r1 = *(u32 *)(r10 - 8); if r1 == 3 goto +1; ${TRAP}`,
    before: TRAPPED,
  },
  alignsFramesTo16: {
    source: '*(u8 *)(r10 - 512) = 0; call leaf; exit; leaf:; r0 = 0; exit',
    before: 'combined stack size of 2 calls is 544',
  },
  guardsDynptrs: [
    {
      source: `${reservation}; *(u8 *)(r10 - 16) = 0`,
      before: 'Unreleased reference id=1',
      now: 'cannot overwrite referenced dynptr',
    },
    { source: `${localDynptr}; ${localDynptr}`, before: 'Dynptr has to be an uninitialized dynptr' },
    {
      source: `${localDynptr}; *(u8 *)(r10 - 1) = 0; ${stack('r1', -16)}; r2 = 0; r3 = 8; call bpf_dynptr_data`,
      before: 'Expected an initialized dynptr as arg #1',
      now: 'Expected an initialized dynptr as arg #0',
    },
    {
      source: `${reservation}; ${stack('r1', -16)}; r2 = 0; call bpf_ringbuf_discard_dynptr`,
      before: ACCEPTED,
    },
  ],
  equatesPointers: {
    source: `*(u64 *)(r10 - 8) = 0; r1 = map[hash]; ${stack('r2', -8)}; call bpf_map_lookup_elem;
      r1 = map[data][0]+0; if r0 != r1 goto +1; r0 = *(u8 *)(r0 + 0)`,
    before: "invalid mem access 'map_value_or_null'",
  },
  knowsMorePointersNotNull: { source: `r1 = map[hash]; if r1 != 0 goto +1; ${TRAP}`, before: TRAPPED },
  hasTrustedPointers: [
    {
      ...tc,
      source: 'call bpf_get_current_task_btf; r1 = r0; call takes; exit; takes:; r0 = 0; exit',
      functions: { takes: ['u64 *'] },
      before: 'R1 type=ptr_ expected=fp',
    },
    {
      ...tracepoint('task_newtask'),
      source: 'r1 = *(u64 *)(r1 + 0); call bpf_this_cpu_ptr',
      before: 'R1 type=ptr_ expected=percpu_ptr_\n',
      now: 'R1 type=trusted_ptr_ expected=percpu_ptr_, percpu_rcu_ptr_, percpu_trusted_ptr_',
    },
  ],
  guardsKernelReads: {
    ...tracepoint('task_newtask'),
    license: 'proprietary',
    source: 'r1 = *(u64 *)(r1 + 0); r0 = *(u32 *)(r1 + 0)',
    before: ACCEPTED,
    now: 'from non-GPL compatible program',
  },
  walksUnionsAndFlexibleArrays: {
    ...fentry('putname'),
    source: 'r1 = *(u64 *)(r1 + 0); r0 = *(u8 *)(r1 + 100)',
    before: 'access beyond struct filename at off 100 size 1',
  },
  checksPointerArguments: [
    {
      ...tracepoint('task_newtask'),
      source: 'r0 = *(u32 *)(r1 + 0)',
      before: ACCEPTED,
      now: 'size 4 must be 8',
    },
    {
      ...tracepoint('sched_pi_setprio'),
      source: 'r1 = *(u64 *)(r1 + 8); r0 = *(u32 *)(r1 + 0)',
      before: ACCEPTED,
      now: "invalid mem access 'trusted_ptr_or_null_'",
    },
  ],
};
