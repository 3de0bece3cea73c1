import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { EVERY_STATE, SLEEPABLE, TC, valueOf } from '../snippets.js';

const LOCK = `
  ${valueOf('locks')}
  r6 = r0
  r1 = r6
  call bpf_spin_lock
`;

const UNLOCK = `
  r1 = r6
  call bpf_spin_unlock
`;

test('a value may be changed under its lock', () => {
  const result = verifyAssembly(
    `
      ${LOCK}
      *(u32 *)(r6 + 4) = 1
      ${UNLOCK}
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
});

test('a lock must be released', () => {
  const result = verifyAssembly(
    `
      ${LOCK}
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'missing-unlock',
    errno: 'EINVAL',
    message: 'bpf_spin_unlock is missing',
  });
});

test('a lock cannot be accessed as data', () => {
  const result = verifyAssembly(
    `
      ${valueOf('locks')}
      r0 = *(u8 *)(r0 + 3)
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'special-field-access',
    errno: 'EACCES',
    message: 'bpf_spin_lock cannot be accessed directly by load/store',
  });
});

test('a helper cannot be called under a lock', () => {
  const result = verifyAssembly(
    `
      ${LOCK}
      call bpf_get_prandom_u32
      ${UNLOCK}
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'call-under-lock',
    errno: 'EINVAL',
    message: 'function calls are not allowed while holding a lock',
  });
});

test("a static function may release its caller's lock", () => {
  const result = verifyAssembly(
    `
      ${LOCK}
      r1 = r6
      call unlock
      exit
    unlock:
      call bpf_spin_unlock
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
});

test('a global function cannot be called under a lock', () => {
  const result = verifyAssembly(
    `
      ${LOCK}
      call callee
      ${UNLOCK}
      r0 = 0
      exit
    callee:
      r0 = 0
      exit
    `,
    { ...TC, functions: { callee: [] } },
  );
  expect(result).toBeRejected({
    code: 'global-call-in-critical-section',
    errno: 'EINVAL',
    message: 'global function calls are not allowed while holding a lock,\nuse static function instead',
  });
});

test('a classic load cannot run under a lock', () => {
  const result = verifyAssembly(
    `
      r7 = r1
      ${LOCK}
      r6 = r7
      r0 = *(u8 *)skb[0]
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'exit-in-critical-section',
    errno: 'EINVAL',
    message: 'BPF_LD_[ABS|IND] cannot be used inside bpf_spin_lock-ed region',
  });
});

test('a state without the lock does not cover one with it', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      if r0 == 0 goto take
    done:
      r0 = 0
      exit
    take:
      ${LOCK}
      goto done
    `,
    { ...TC, ...EVERY_STATE },
  );
  expect(result).toBeRejected({
    code: 'missing-unlock',
    errno: 'EINVAL',
    message: 'bpf_spin_unlock is missing',
  });
});

test('an RCU section may be opened and closed', () => {
  const result = verifyAssembly(
    `
      call bpf_rcu_read_lock
      call bpf_rcu_read_unlock
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeAccepted();
});

test('an RCU section must be closed', () => {
  const result = verifyAssembly(
    `
      call bpf_rcu_read_lock
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'missing-unlock',
    errno: 'EINVAL',
    message: 'bpf_rcu_read_unlock is missing',
  });
});

test('RCU sections do not nest', () => {
  const result = verifyAssembly(
    `
      call bpf_rcu_read_lock
      call bpf_rcu_read_lock
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'nested-rcu-lock',
    errno: 'EINVAL',
    message: 'nested rcu read lock (kernel function bpf_rcu_read_lock)',
  });
});

test('only an open RCU section can be closed', () => {
  const result = verifyAssembly(
    `
      call bpf_rcu_read_unlock
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'unmatched-unlock',
    errno: 'EINVAL',
    message: 'unmatched rcu read unlock (kernel function bpf_rcu_read_unlock)',
  });
});

test('nothing may sleep in an RCU section', () => {
  const result = verifyAssembly(
    `
      call bpf_rcu_read_lock
      call bpf_copy_from_user
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'sleep-in-critical-section',
    errno: 'EINVAL',
    message: 'sleepable helper bpf_copy_from_user#148 in rcu_read_lock region',
  });
});

test('preemption may be disabled twice', () => {
  const result = verifyAssembly(
    `
      call bpf_preempt_disable
      call bpf_preempt_disable
      call bpf_preempt_enable
      call bpf_preempt_enable
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
});

test('preemption must be enabled as often as it was disabled', () => {
  const result = verifyAssembly(
    `
      call bpf_preempt_disable
      call bpf_preempt_disable
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'missing-unlock',
    errno: 'EINVAL',
    message: '2 bpf_preempt_enable(s) are missing',
  });
});

test('preemption can be enabled only after it was disabled', () => {
  const result = verifyAssembly(
    `
      call bpf_preempt_enable
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'unmatched-unlock',
    errno: 'EINVAL',
    message: 'unmatched attempt to enable preemption (kernel function bpf_preempt_enable)',
  });
});

test('nothing may sleep with preemption disabled', () => {
  const result = verifyAssembly(
    `
      call bpf_preempt_disable
      call bpf_copy_from_user
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'sleep-in-critical-section',
    errno: 'EINVAL',
    message: 'sleepable helper bpf_copy_from_user#148 in non-preemptible region',
  });
});

test('a global function cannot be called with preemption disabled', () => {
  const result = verifyAssembly(
    `
      call bpf_preempt_disable
      call callee
      r0 = 0
      exit
    callee:
      r0 = 0
      exit
    `,
    { ...TC, functions: { callee: [] } },
  );
  expect(result).toBeRejected({
    code: 'global-call-in-critical-section',
    errno: 'EINVAL',
    message: 'global function calls are not allowed with preemption disabled,\nuse static function instead',
  });
});
