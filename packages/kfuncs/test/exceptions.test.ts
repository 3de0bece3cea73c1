import { kernel } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { acquireTask, verifier } from './support.js';

const verify = verifier();
const raise = (cookie = 0) => `\nr1 = ${cookie}\ncall bpf_throw\n`;
const CGROUP = { type: 'cgroup_skb' };

test('a path that throws goes no further, so an assertion narrows a range', () => {
  const index = (guard) => `
    r6 = *(u32 *)(r1 + 0)
    if r6 < 64 goto fits
    ${guard}
  fits:
    r1 = map[data][0]+0
    r1 += r6
    r0 = *(u8 *)(r1 + 0)
  `;
  expect(verify(index(raise()))).toBeAccepted();
  expect(verify(index('r0 = 0'))).toBeRejected('R1 min value is outside of the allowed memory range');
});

test("without a callback, the cookie is the program's result", () => {
  expect(verify(raise(1), CGROUP)).toBeAccepted();
  expect(verify(raise(7), CGROUP)).toBeRejected(
    'the register R1 has smin=7 smax=7 should have been in [0, 1]',
  );
});

test('with a callback, its result is', () => {
  const options = { ...CGROUP, exceptionCallback: 'handle' };
  expect(verify(raise(7), options, 'handle:\nr0 = 1\nexit')).toBeAccepted();
  expect(verify(raise(1), options, 'handle:\nr0 = r1\nexit')).toBeRejected('At program exit the register R0');
});

test('a callback with too many parameters is refused as a callback, which cannot be made static', () => {
  const options = { exceptionCallback: 'handle', functions: { handle: Array(6).fill('int') } };
  expect(verify(raise(), options, 'handle:\nr0 = 0\nexit')).toBeRejected({ code: 'exception-callback' });
});

test('the callback cannot be called', () => {
  const result = verify(
    `r1 = 0\ncall handle ${raise()}`,
    { exceptionCallback: 'handle' },
    'handle:\nr0 = 0\nexit',
  );
  expect(result).toBeRejected('cannot call exception cb directly');
});

test('a subprogram may throw', () => {
  expect(verify('call fail', {}, `fail: ${raise()} r0 = 0\nexit`)).toBeAccepted();
});

test("a helper's callback may not", () => {
  const loop = 'r1 = 1\nr2 = subprog[fail]\nr3 = 0\nr4 = 0\ncall bpf_loop';
  expect(verify(loop, {}, `fail: ${raise()} r0 = 0\nexit`)).toBeRejected(
    'cannot be called from callback subprog',
  );
});

test.each([
  ['a reference', acquireTask('r6'), 'Unreleased reference'],
  ['an RCU section', 'call bpf_rcu_read_lock', 'bpf_throw cannot be used inside bpf_rcu_read_lock-ed region'],
  ['preemption', 'call bpf_preempt_disable', 'bpf_throw cannot be used inside bpf_preempt_disable-ed region'],
])('nothing unwinds %s', (_, held, message) => {
  expect(verify(held + raise())).toBeRejected(message);
});

test('x86-64 cannot throw without the ORC unwinder', () => {
  const config = (name) => (name === 'CONFIG_UNWINDER_ORC' ? undefined : kernel.config(name));
  expect(verify(raise(), { kernel: { ...kernel, config } })).toBeRejected({
    code: 'throw-without-unwinder',
    errno: 'ENOTSUPP',
  });
});
