import { EXIT_IF_NULL, stackPointer } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { acquireTask, releaseTask, verifier } from './support.js';

const verify = verifier();

describe('a reference to a kernel object', () => {
  test('is released exactly once', () => {
    expect(verify(acquireTask('r6') + releaseTask('r6'))).toBeAccepted();
    expect(verify(acquireTask('r6'))).toBeRejected('Unreleased reference');
    expect(verify(acquireTask('r6') + releaseTask('r6') + releaseTask('r6'))).toBeRejected(
      'arg#0 pointer type STRUCT task_struct must point',
    );
  });

  test('is released by the kfunc for its type', () => {
    expect(verify(`${acquireTask('r1')} call bpf_cgroup_release`)).toBeRejected(
      'expected pointer to STRUCT cgroup but R1 has a pointer to STRUCT task_struct',
    );
  });

  test('to a bpf_cpumask also serves as a cpumask', () => {
    const source = `
      call bpf_cpumask_create
      ${EXIT_IF_NULL}
      r6 = r0
      r1 = r6
      call bpf_cpumask_weight
      r1 = r6
      call bpf_cpumask_release
    `;
    expect(verify(source, { type: 'syscall', sleepable: true })).toBeAccepted();
  });

  test('to a new conntrack entry changes hands when it is inserted', () => {
    const source = (then) => `
      ${[8, 16, 24, 32].map((off) => `*(u64 *)(r10 - ${off}) = 0`).join('\n')}
      ${stackPointer('r2', -16)}
      r3 = 12
      ${stackPointer('r4', -32)}
      r5 = 12
      call bpf_skb_ct_alloc
      ${EXIT_IF_NULL}
      r1 = r0
      ${then}
      call bpf_ct_release
    `;
    expect(verify(source(`call bpf_ct_insert_entry ${EXIT_IF_NULL} r1 = r0`))).toBeAccepted();
    expect(verify(source(''))).toBeRejected('but R1 has a pointer to STRUCT nf_conn___init');
  });
});

describe('casts', () => {
  test.each([
    ['sched_cls', 'sk_buff'],
    ['xdp', 'xdp_buff'],
    ['kprobe', 'pt_regs'],
  ])('show that the context of %s is a %s', (type, struct) => {
    const result = verify('call bpf_cast_to_kern_ctx\nr1 = r0', { type, log: 2 });
    expect(result).toBeAccepted();
    expect(result.log).toContain(`R0_w=trusted_ptr_${struct}()`);
  });

  test('find no struct behind the context of a tracepoint', () => {
    expect(verify('call bpf_cast_to_kern_ctx', { type: 'tracepoint' })).toBeRejected({
      code: 'context-not-castable',
    });
  });

  test('to the kernel context take only the context', () => {
    expect(verify('r1 = r10\ncall bpf_cast_to_kern_ctx')).toBeRejected({
      code: 'cast-of-non-context',
      message: 'arg#0 expected pointer to ctx, but got fp',
    });
  });

  test('make any number a pointer that can only be read', () => {
    const cast = 'r1 = 0\nr2 = kernel_type[task_struct]\ncall bpf_rdonly_cast\n';
    expect(verify(`${cast} r0 = *(u32 *)(r0 + 0)`)).toBeAccepted();
    expect(verify(`${cast} r1 = r0\ncall bpf_task_acquire`)).toBeRejected('R1 must be a rcu pointer');
  });

  test.each([0, 1, -1])('refuse the type id %i', (id) => {
    expect(verify(`r1 = 0\nr2 = ${id}\ncall bpf_rdonly_cast`)).toBeRejected({ code: 'cast-to-non-struct' });
  });
});
