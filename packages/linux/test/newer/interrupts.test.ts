import { kernel } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { released, verify } from './support.js';

const on = (off, kfunc) => `r1 = r10; r1 += ${off}; call ${kfunc}`;
const save = (off = -8) => on(off, 'bpf_local_irq_save');
const restore = (off = -8) => on(off, 'bpf_local_irq_restore');
const SLEEPABLE = { type: 'lsm', attachTo: 'file_open', sleepable: true };
const BUFFER = '*(u64 *)(r10 - 32) = 0; r1 = r10; r1 += -32; r2 = 8; r3 = 0; r4 = 0';
const ITERATOR = `r2 = 0; r3 = 1; ${on(-8, 'bpf_iter_num_new')}`;
const LEFT_OFF = 'cannot be used inside bpf_local_irq_save-ed region';

test.each([
  `${save()}; ${restore()}; ${save()}; ${restore()}`,
  `${save()}; ${save(-16)}; ${restore(-16)}; ${restore()}`,
  `${on(-8, 'disable')}; ${restore()}; r0 = 0; exit; disable:; call bpf_local_irq_save`,
  `${save()}; call bpf_get_prandom_u32; if r0 == 0 goto +1; r0 = 1; ${restore()}`,
])('interrupts may be saved and restored: %#', (source) => expect(verify(source)).toBeAccepted());

test.each([
  ['call bpf_local_irq_save', "arg#0 doesn't point to an irq flag on stack"],
  [save(-12), { code: 'irq-flag-misplaced' }],
  [save(), `BPF_EXIT instruction in main prog ${LEFT_OFF}`],
  [`${save()}; call bpf_get_prandom_u32; if r0 == 0 goto +3; ${restore()}`, LEFT_OFF],
  [`${save()}; r1 = 0; call bpf_throw`, LEFT_OFF],
  [`r6 = r1; ${save()}; r1 = r6; r2 = map[jumps]; r3 = 0; call bpf_tail_call`, `tail_call ${LEFT_OFF}`],
  [`${save()}; ${save()}`, 'expected uninitialized irq flag as arg#0'],
  [`${save()}; ${save(-16)}; ${restore()}`, 'out of order, expected id=2 acquired at insn_idx=5'],
  [`${save()}; ${restore()}; ${restore()}`, 'expected an initialized irq flag as arg#0'],
  [`${save()}; *(u64 *)(r10 - 8) = 0; ${restore()}`, 'expected an initialized irq flag'],
  [`${save()}; *(u8 *)(r10 - 7) = 1; ${restore()}`, 'expected an initialized irq flag'],
  [`${save()}; r0 = *(u64 *)(r10 - 8)`, 'invalid read from stack'],
  [`${ITERATOR}; ${restore()}`, 'expected an initialized irq flag'],
  [`${ITERATOR}; ${save()}; ${restore()}`, 'Unreleased reference id=1'],
])('interrupts are misused by %s', (source, expected) => {
  expect(verify(source, { maps: { jumps: { type: 'prog_array' } } })).toBeRejected(expected);
});

test.each([
  ['bpf_copy_from_user', 'sleepable helper bpf_copy_from_user#148 in IRQ-disabled region'],
  ['bpf_copy_from_user_str', 'kernel func bpf_copy_from_user_str is sleepable within IRQ-disabled region'],
])('%s may sleep only with interrupts enabled', (callee, message) => {
  const call = `${BUFFER}; call ${callee}`;
  expect(verify(`${save()}; ${restore()}; ${call}`, SLEEPABLE)).toBeAccepted();
  expect(verify(`${save()}; ${call}; ${restore()}`, SLEEPABLE)).toBeRejected(message);
});

describe('a global function in a critical section', () => {
  const calling = (body, options) =>
    verify(`${save()}; call outer; ${restore()}; r0 = 0; exit; outer:; call inner; exit; inner:; ${body}`, {
      ...SLEEPABLE,
      functions: { outer: [] },
      ...options,
    });

  test('may be called unless something in it sleeps', () => {
    expect(calling('r0 = 0')).toBeAccepted();
    expect(calling(`${BUFFER}; call bpf_copy_from_user`)).toBeRejected('global functions that may sleep');
  });

  test('could not be called at first', () => {
    expect(calling('r0 = 0', { kernel: released('6.14.0') })).toBeRejected('not allowed with IRQs disabled');
  });
});

test.each([
  ['call bpf_rcu_read_lock', 'bpf_rcu_read_unlock is missing', 'cannot be used inside bpf_rcu_read_lock-ed'],
  ['call bpf_preempt_disable', '1 bpf_preempt_enable is', 'cannot be used inside bpf_preempt_disable-ed'],
  [ITERATOR, /alloc_insn=4\n(?!BPF_EXIT)/, 'would lead to reference leak'],
])('an exit after %s is refused in other words than on 6.12', (source, before, now) => {
  expect(verify(source, { kernel })).toBeRejected(before);
  expect(verify(source)).toBeRejected(`BPF_EXIT instruction in main prog ${now}`);
});
