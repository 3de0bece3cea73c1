import { EXIT_IF_NULL, kernel, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { SLEEPABLE } from '../snippets.js';

const TASK = { type: 'tracing', attachType: 'trace_raw_tp', attachTo: 'task_newtask' } as const;

/** Where a member is in the bundled kernel's struct. */
function offsetOf(struct: string, member: string): number {
  const members = kernel.vmlinux.find(struct, 'struct')?.members ?? [];
  return (members.find(({ name }) => name === member)?.bitOffset ?? NaN) / 8;
}

const PARENT = offsetOf('task_struct', 'real_parent');

const ACQUIRE = `
  call bpf_task_acquire
  ${EXIT_IF_NULL}
  r1 = r0
  call bpf_task_release
`;

test('a member of a kernel struct may be read', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r0 = *(u32 *)(r1 + ${offsetOf('task_struct', 'pid')})
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeAccepted();
});

test('a kernel struct cannot be written', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      *(u32 *)(r1 + 0) = 0
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'read-only-object',
    errno: 'EACCES',
    message: 'only read is supported',
  });
});

test("a read may not pass the struct's end", () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r0 = *(u8 *)(r1 + 32000)
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'beyond-struct',
    errno: 'EACCES',
    message: 'access beyond struct task_struct at off 32000 size 1',
  });
});

test("a read may not pass a member's end", () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r0 = *(u64 *)(r1 + ${offsetOf('task_struct', 'pid')})
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'beyond-member',
    errno: 'EACCES',
    message: 'access beyond the end of member pid (mend:2436) in struct task_struct with off 2432 size 8',
  });
});

test('a pointer member is read whole', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r0 = *(u32 *)(r1 + ${PARENT})
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'partial-pointer-member',
    errno: 'EACCES',
    message: 'cannot access ptr member real_parent with moff 2448 in struct task_struct with off 2448 size 4',
  });
});

test('a read may not start before the struct', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r0 = *(u8 *)(r1 - 1)
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'negative-object-offset',
    errno: 'EACCES',
    message: 'R1 is ptr_task_struct invalid negative access: off=-1',
  });
});

test('padding cannot be read', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r1 = *(u64 *)(r1 + ${offsetOf('task_struct', 'files')})
      r0 = *(u8 *)(r1 + 5)
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'struct-hole',
    errno: 'EINVAL',
    message: "struct files_struct doesn't have field at offset 5",
  });
});

test('a struct has no variable offsets', () => {
  const result = verifyAssembly(
    `
      r6 = *(u64 *)(r1 + 0)
      call bpf_get_prandom_u32
      r0 &= 8
      r6 += r0
      r0 = *(u8 *)(r6 + 0)
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'variable-pointer-offset',
    errno: 'EACCES',
    message: 'R6 is ptr_task_struct invalid variable offset: off=0, var_off=(0x0; 0x8)',
  });
});

test('only a GPL program may read kernel structs', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r0 = *(u64 *)(r1 + 0)
      r0 = 0
      exit
    `,
    { ...TASK, license: 'MIT' },
  );
  expect(result).toBeRejected({
    code: 'needs-gpl',
    errno: 'EINVAL',
    message: "Cannot access kernel 'struct task_struct' from non-GPL compatible program",
  });
});

test("a tracepoint's argument is trusted", () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      ${ACQUIRE}
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeAccepted();
});

test('a member that the kernel vouches for is valid under RCU', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r1 = *(u64 *)(r1 + ${PARENT})
      ${ACQUIRE}
      r0 = 0
      exit
    `,
    { ...TASK, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r1 = \*/)).toEqual([
    '0: (79) r1 = *(u64 *)(r1 +0)',
    '1: (79) r1 = *(u64 *)(r1 +2448)       ; R1_w=rcu_ptr_task_struct()',
  ]);
});

test('any other member is not trusted', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r1 = *(u64 *)(r1 + ${offsetOf('task_struct', 'last_wakee')})
      ${ACQUIRE}
      r0 = 0
      exit
    `,
    TASK,
  );
  expect(result).toBeRejected({
    code: 'untrusted-argument',
    errno: 'EINVAL',
    message: 'R1 must be a rcu pointer',
  });
});

test('a member that the kernel vouches for only as nullable must be checked', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      r1 = *(u64 *)(r1 + ${offsetOf('sk_buff', 'sk')})
      r0 = *(u64 *)(r1 + 0)
      r0 = 0
      exit
    `,
    { type: 'tracing', attachType: 'trace_raw_tp', attachTo: 'netif_rx' },
  );
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R1 invalid mem access 'rcu_ptr_or_null_'",
  });
});

test('a sleepable program gets RCU pointers inside a section', () => {
  const result = verifyAssembly(
    `
      call bpf_get_current_task_btf
      r6 = r0
      call bpf_rcu_read_lock
      r1 = *(u64 *)(r6 + ${PARENT})
      call bpf_task_acquire
      if r0 == 0 goto done
      r1 = r0
      call bpf_task_release
    done:
      call bpf_rcu_read_unlock
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeAccepted();
});

test('outside a section it gets untrusted ones', () => {
  const result = verifyAssembly(
    `
      call bpf_get_current_task_btf
      r1 = *(u64 *)(r0 + ${PARENT})
      ${ACQUIRE}
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'untrusted-argument',
    errno: 'EINVAL',
    message: 'R1 must be a rcu pointer',
  });
});

test('the end of a section makes its pointers untrusted', () => {
  const result = verifyAssembly(
    `
      call bpf_get_current_task_btf
      r6 = r0
      call bpf_rcu_read_lock
      r6 = *(u64 *)(r6 + ${PARENT})
      call bpf_rcu_read_unlock
      r1 = r6
      ${ACQUIRE}
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'untrusted-argument',
    errno: 'EINVAL',
    message: 'R1 must be a rcu pointer',
  });
});

test('a per-CPU variable cannot be read directly', () => {
  const result = verifyAssembly(`
    r1 = var[runqueues]
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'per-cpu-memory-access',
    errno: 'EACCES',
    message: 'R1 is ptr_rq access percpu memory: off=0',
  });
});

test('a per-CPU variable may be read on this CPU', () => {
  const result = verifyAssembly(`
    r1 = var[runqueues]
    call bpf_this_cpu_ptr
    r0 = *(u32 *)(r0 + 0)
    exit
  `);
  expect(result).toBeAccepted();
});

test('a kernel symbol must be a variable or a function', () => {
  const result = verifyAssembly(`
    .insn 0x18, r1, r3, 0, 1
    .insn 0, r0, r0, 0, 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-ksym',
    errno: 'EINVAL',
    message: "pseudo btf_id 1 in ldimm64 isn't KIND_VAR or KIND_FUNC",
  });
});

test("a kernel symbol's id must exist", () => {
  const result = verifyAssembly(`
    .insn 0x18, r1, r3, 0, 9999999
    .insn 0, r0, r0, 0, 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-ksym',
    errno: 'ENOENT',
    message: 'ldimm64 insn specifies invalid btf_id 9999999.',
  });
});
