import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { stackDepthsOf } from '../results.js';
import { loop, SLEEPABLE, TC, XDP } from '../snippets.js';

test("a kfunc must be one of the program type's", () => {
  const result = verifyAssembly(
    `
      call tcp_slow_start
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'kfunc-not-available',
    errno: 'EACCES',
    message: 'calling kernel function tcp_slow_start is not allowed',
  });
});

test('a kfunc needs a GPL licence', () => {
  const result = verifyAssembly(
    `
      call bpf_preempt_disable
      r0 = 0
      exit
    `,
    { ...TC, license: 'MIT' },
  );
  expect(result).toBeRejected({
    code: 'needs-gpl',
    errno: 'EINVAL',
    message: 'cannot call kernel function from non-GPL compatible program',
  });
});

test('a call must name a function', () => {
  const result = verifyAssembly(`
    .insn 0x85, r0, r2, 0, 1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-kfunc',
    errno: 'EINVAL',
    message: 'kernel btf_id 1 is not a function',
  });
});

test('a function with variable arguments cannot be called', () => {
  const result = verifyAssembly(`
    call _printk
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'kfunc-prototype',
    errno: 'EINVAL',
    message: 'The function _printk with variable args is unsupported.',
  });
});

test("a module's function needs the module", () => {
  const result = verifyAssembly(`
    .insn 0x85, r0, r2, 1, 1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-kfunc',
    errno: 'EPROTO',
    message: 'kfunc offset > 0 without fd_array is invalid\nfailed to find BTF for kernel function',
  });
});

test('a call of a missing weak kfunc may be dead code', () => {
  const result = verifyAssembly(`
    r0 = 0
    if r0 == 0 goto done
    .insn 0x85, r0, r2, 0, 0
  done:
    exit
  `);
  expect(result).toBeAccepted();
});

test('a call of a missing weak kfunc may not be reached', () => {
  const result = verifyAssembly(`
    .insn 0x85, r0, r2, 0, 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-kfunc',
    errno: 'EINVAL',
    message: 'invalid kernel function call not eliminated in verifier pass',
  });
});

test('a kfunc that sleeps needs a sleepable program', () => {
  const result = verifyAssembly(
    `
      call bpf_copy_from_user_str
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'needs-sleepable',
    errno: 'EACCES',
    message: 'program must be sleepable to call sleepable kfunc bpf_copy_from_user_str',
  });
});

test('a destructive kfunc needs CAP_SYS_BOOT', () => {
  const result = verifyAssembly(
    `
      call crash_kexec
      r0 = 0
      exit
    `,
    { type: 'tracing', attachTo: 'vfs_read', capabilities: ['bpf', 'perfmon'] },
  );
  expect(result).toBeRejected({
    code: 'needs-sys-boot',
    errno: 'EACCES',
    message: 'destructive kfunc calls require CAP_SYS_BOOT capability',
  });
});

test('a number cannot be a pointer', () => {
  const result = verifyAssembly(
    `
      r1 = r10
      call bpf_task_from_pid
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({ code: 'argument-type', errno: 'EINVAL', message: 'R1 is not a scalar' });
});

test('a trusted argument cannot be null', () => {
  const result = verifyAssembly(
    `
      r1 = 0
      call bpf_task_acquire
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'unchecked-null-argument',
    errno: 'EACCES',
    message: 'Possibly NULL pointer passed to trusted arg0',
  });
});

test('an argument must point to the declared struct', () => {
  const result = verifyAssembly(
    `
      call bpf_get_current_task_btf
      r1 = r0
      call bpf_cgroup_acquire
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'argument-struct',
    errno: 'EINVAL',
    message:
      'kernel function bpf_cgroup_acquire args#0 expected pointer to STRUCT cgroup but R1 has a pointer to STRUCT task_struct',
  });
});

test('a constant argument must be known', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r1 = 0
      r2 = r0
      call bpf_rdonly_cast
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'argument-not-constant',
    errno: 'EINVAL',
    message: 'R2 must be a known constant',
  });
});

test('a throw ends the path, and brings a default callback', () => {
  const result = verifyAssembly(
    `
      r1 = 0
      call bpf_throw
      r0 = *(u64 *)(r5 + 0)
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([0, 0]);
});

test('a callback cannot throw', () => {
  const result = verifyAssembly(
    `
      r3 = 0
      ${loop(1, 'body')}
      exit
    body:
      r1 = 0
      call bpf_throw
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'throw-in-callback',
    errno: 'EINVAL',
    message: 'bpf_throw kfunc (insn 8) cannot be called from callback subprog 1',
  });
});

test('the exception callback cannot be called', () => {
  const result = verifyAssembly(
    `
      r1 = 0
      call handler
      exit
    handler:
      r0 = 0
      exit
    `,
    { ...TC, exceptionCallback: 'handler' },
  );
  expect(result).toBeRejected({
    code: 'exception-callback',
    errno: 'EINVAL',
    message: 'insn 1 cannot call exception cb directly',
  });
});
