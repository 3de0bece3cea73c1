import { stackPointer } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { SLEEPABLE, verifier } from './support.js';

const verify = verifier(SLEEPABLE);
const calls = (...names) => names.map((name) => `call bpf_${name}\n`).join('');
const SLEEP = `
  ${stackPointer('r1', -8)}
  r2 = 8
  r3 = 0
  r4 = 0
  call bpf_copy_from_user_str
`;

test('a kfunc that sleeps needs a program that may', () => {
  expect(verify(SLEEP)).toBeAccepted();
  expect(verify(SLEEP, { sleepable: false })).toBeRejected(
    'program must be sleepable to call sleepable kfunc',
  );
});

describe('an RCU section', () => {
  test('lets the program sleep again once it is over', () => {
    expect(verify(calls('rcu_read_lock', 'rcu_read_unlock') + SLEEP)).toBeAccepted();
  });

  test.each([
    [calls('rcu_read_lock'), 'bpf_rcu_read_unlock is missing'],
    [calls('rcu_read_unlock'), 'unmatched rcu read unlock'],
    [calls('rcu_read_lock', 'rcu_read_lock'), 'nested rcu read lock'],
    [calls('rcu_read_lock') + SLEEP, 'is sleepable within rcu_read_lock region'],
  ])('is misused: %#', (source, message) => {
    expect(verify(source)).toBeRejected(message);
  });

  test('protects pointers only while it lasts', () => {
    const read = `
      call bpf_rcu_read_lock
      r1 = map[tasks][0]+0
      r6 = *(u64 *)(r1 + 0)
      if r6 != 0 goto found
      call bpf_rcu_read_unlock
      goto done
    found:
    `;
    const options = { maps: { tasks: { value: { task: 'task_struct __kptr *' } } } };
    const acquire = 'r1 = r6\ncall bpf_task_acquire\nr7 = r0\n';
    const release = 'if r7 == 0 goto done\nr1 = r7\ncall bpf_task_release\ndone:';
    expect(verify(read + acquire + calls('rcu_read_unlock') + release, options)).toBeAccepted();
    expect(verify(read + calls('rcu_read_unlock') + acquire + release, options)).toBeRejected(
      'R1 must be a rcu pointer',
    );
  });
});

describe('a section without preemption', () => {
  test('may nest', () => {
    const source = calls('preempt_disable', 'preempt_disable', 'preempt_enable', 'preempt_enable');
    expect(verify(source + SLEEP)).toBeAccepted();
  });

  test.each([
    [calls('preempt_disable', 'preempt_disable'), '2 bpf_preempt_enable(s) are missing'],
    [calls('preempt_enable'), 'unmatched attempt to enable preemption'],
    [calls('preempt_disable') + SLEEP, 'is sleepable within non-preemptible region'],
  ])('is misused: %#', (source, message) => {
    expect(verify(source)).toBeRejected(message);
  });
});
