import { kernel } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { schedExtKernel } from './sched-ext-kernel.js';
import { verifierOf } from './support.js';

const verify = verifierOf('scheduler', schedExtKernel);

test.each(['select_cpu', 'enqueue', 'dispatch', 'init'])("a scheduler's %s is accepted", (program) => {
  expect(verify(program)).toBeAccepted();
});

test.each([
  ['trusts_previous', "invalid mem access 'trusted_ptr_or_null_'"],
  ['writes_weight', { code: 'object-field-not-writable', errno: 'EACCES' }],
  ['keeps_mask', 'Unreleased reference'],
  ['creates_awake', 'program must be sleepable to call sleepable kfunc scx_bpf_create_dsq'],
  ['sleeps_in_running', 'attach to unsupported member running of struct sched_ext_ops'],
  ['iterates_outside_rcu', 'expected an RCU CS when using bpf_iter_scx_dsq_next'],
  ['dispatches_from_tracing', 'calling kernel function scx_bpf_dispatch is not allowed'],
])('%s is rejected', (program, expected) => {
  expect(verify(program)).toBeRejected(expected);
});

test('a kernel without the types loads no scheduler', () => {
  expect(verifierOf('scheduler', kernel)('init')).toMatchObject({ stage: 'loader', verdict: 'failure' });
});
