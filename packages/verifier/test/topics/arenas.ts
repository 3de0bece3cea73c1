import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { SYSCALL } from '../snippets.js';

test('any offset in an arena may be accessed', () => {
  const result = verifyAssembly(
    `
      r1 = map[arena]
      call bpf_get_prandom_u32
      .insn 0xbf, r1, r0, 1, 1
      r1 *= 3
      *(u64 *)(r1 + 1000) = 0
      r0 = 0
      exit
    `,
    SYSCALL,
  );
  expect(result).toBeAccepted();
});

test('a cast needs an arena', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      .insn 0xbf, r1, r0, 1, 1
      exit
    `,
    SYSCALL,
  );
  expect(result).toBeRejected({
    code: 'no-arena',
    errno: 'EINVAL',
    message: 'addr_space_cast insn can only be used in a program that has an associated arena',
  });
});

test('a load from an arena cannot extend the sign', () => {
  const result = verifyAssembly(
    `
      r1 = map[arena]
      r0 = 0
      .insn 0xbf, r1, r0, 1, 1
      r0 = *(s8 *)(r1 + 0)
      exit
    `,
    SYSCALL,
  );
  expect(result).toBeRejected({
    code: 'arena-signed-load',
    errno: 'EOPNOTSUPP',
    message: 'sign extending loads from arena are not supported yet',
  });
});

test('an arena has no fetching bitwise atomics', () => {
  const result = verifyAssembly(
    `
      r1 = map[arena]
      r0 = 0
      .insn 0xbf, r1, r0, 1, 1
      r0 = atomic64_fetch_or((u64 *)(r1 + 0), r0)
      exit
    `,
    SYSCALL,
  );
  expect(result).toBeRejected({
    code: 'atomic-not-allowed',
    errno: 'EACCES',
    message: 'BPF_ATOMIC stores into R1 arena is not allowed',
  });
});
