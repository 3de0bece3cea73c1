import { kernel } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { next, released, verifierOf, verify } from './support.js';

const TASK = 'r1 = *(u64 *)(r1 + 8)';
const RELEASE = `r6 = r1; ${TASK}; call bpf_task_release`;
const member = (name, options) => ({ type: 'struct_ops', attachTo: `bpf_testmod_ops.${name}`, ...options });

describe('a __ref argument', () => {
  const owner = member('test_refcounted', { maps: { jumps: { type: 'prog_array' } } });

  test.each([
    ['released', RELEASE],
    ['released by a static function', `call release; r0 = 0; exit; release:; ${RELEASE}`],
  ])('may be %s', (_how, source) => expect(verify(source, owner)).toBeAccepted());

  test.each([
    ['r0 = 0', 'Unreleased reference id=1 alloc_insn=0'],
    [`r2 = *(u32 *)(r1 + 0); if r2 == 0 goto +3; ${RELEASE}`, { code: 'unreleased-argument' }],
    [`${TASK}; r0 = r1; exit`, { code: 'unreleased-argument' }],
    [`${RELEASE}; r1 = *(u64 *)(r6 + 8)`, 'access off=8. Reference may already be released'],
    [`r7 = *(u64 *)(r1 + 8); ${RELEASE}; r0 = *(u32 *)(r7 + 0)`, "R7 invalid mem access 'scalar'"],
    [
      `${RELEASE}; r1 = r6; r2 = map[jumps]; r3 = 0; call bpf_tail_call`,
      'program with __ref argument cannot tail call',
    ],
  ])('is misused by %s', (source, expected) => expect(verify(source, owner)).toBeRejected(expected));

  test('leaves a tail call to the other members', () => {
    const source = 'r2 = map[jumps]; r3 = 0; call bpf_tail_call';
    expect(verify(source, member('test_1', { maps: owner.maps }))).toBeAccepted();
  });

  test('is a plain one until the rule came', () => {
    const earlier = { ...owner, kernel: released('6.14.0') };
    expect(verify('r0 = 0', earlier)).toBeAccepted();
    expect(verify(RELEASE, earlier).verdict).toBe('failure');
  });
});

describe('a member that returns a pointer', () => {
  const returner = member('test_return_ref_kptr');

  test.each([`${TASK}; r0 = r1`, `${RELEASE}; r0 = 0`, `${RELEASE}; r1 = 1; call bpf_task_from_pid`])(
    'may end with %s',
    (source) => expect(verify(`${source}; exit`, returner)).toBeAccepted(),
  );

  test.each([
    [`${RELEASE}; r0 = 1`, 'R0 has smin=1 smax=1 should have been in [0, 0]'],
    [`${RELEASE}; call bpf_get_current_task_btf`, 'R0 is not a known value (trusted_ptr_)'],
    [`${RELEASE}; r1 = 1; call bpf_cgroup_from_id`, 'R0 is not a known value (ptr_or_null_)'],
    [`${TASK}; r0 = r1; r0 += 8`, 'dereference of modified trusted_ptr_ ptr R0 off=8 disallowed'],
    ['r1 = 1; call bpf_task_from_pid', 'Unreleased reference id=1 '],
  ])('may not end with %s', (source, expected) => {
    expect(verify(`${source}; exit`, returner)).toBeRejected(expected);
  });
});

describe('Qdisc_ops', () => {
  const verifyMember = verifierOf('qdisc', next);

  test.each(['enqueue', 'dequeue', 'reset', 'writes_private_data'])('%s is accepted', (program) => {
    expect(verifyMember(program)).toBeAccepted();
  });

  test.each([
    ['keeps_large_packets', { code: 'unreleased-argument' }],
    ['reads_after_release', { code: 'released-argument', errno: 'EACCES' }],
    ['writes_mark', 'no write support to sk_buff at off'],
    ['writes_handle', 'no write support to Qdisc at off'],
    ['counts_on_enqueue', 'calling kernel function bpf_qdisc_bstats_update is not allowed'],
    ['returns_qdisc', { code: 'return-not-reference' }],
    ['peeks', 'attach to unsupported member peek of struct Qdisc_ops'],
  ])('%s is rejected', (program, expected) => expect(verifyMember(program)).toBeRejected(expected));

  test('keeps its kfuncs from other types', () => {
    const options = { type: 'struct_ops', attachTo: 'tcp_congestion_ops.init' };
    expect(verify('call bpf_kfree_skb', options)).toBeRejected('bpf_kfree_skb is not allowed');
  });

  test('is not in 6.12', () => {
    expect(verifierOf('qdisc', kernel)('enqueue')).toMatchObject({ stage: 'loader', verdict: 'failure' });
  });
});

test('a __prog argument need not be passed, once the kernel fills it in', () => {
  const source = '*(u64 *)(r10 - 8) = 0; r1 = r10; r1 += -8; call bpf_kfunc_multi_st_ops_test_1_impl';
  expect(verify(source)).toBeAccepted();
  expect(verify(source, { kernel: released('6.15.0') }).verdict).toBe('failure');
});
