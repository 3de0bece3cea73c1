import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { RESERVE, TC } from '../snippets.js';

const TAIL_CALL = `
  r2 = map[prog_array]
  r3 = 0
  call bpf_tail_call
`;

test('a program goes on after a tail call that fails', () => {
  const result = verifyAssembly(`
    ${TAIL_CALL}
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a tail call sets no result', () => {
  const result = verifyAssembly(`
    ${TAIL_CALL}
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R0 !read_ok' });
});

test('a tail call would lose a reference', () => {
  const result = verifyAssembly(`
    r6 = r1
    ${RESERVE}
    r1 = r6
    ${TAIL_CALL}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreleased-reference',
    errno: 'EINVAL',
    message: 'Unreleased reference id=2 alloc_insn=5\ntail_call would lead to reference leak',
  });
});

test('a tail call cannot leave an RCU section', () => {
  const result = verifyAssembly(
    `
      r6 = r1
      call bpf_rcu_read_lock
      r1 = r6
      ${TAIL_CALL}
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'exit-in-critical-section',
    errno: 'EINVAL',
    message: 'tail_call cannot be used inside bpf_rcu_read_lock-ed region',
  });
});

test('a function may make a tail call above 240 bytes of stack', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 240) = 0
    call callee
    exit
  callee:
    ${TAIL_CALL}
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a function may not make one above 256 bytes, after rounding', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 241) = 0
    call callee
    exit
  callee:
    ${TAIL_CALL}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-too-deep',
    errno: 'EACCES',
    message: 'tail_calls are not allowed when call stack of previous frames is 256 bytes. Too large',
  });
});

test('a function with a tail call needs BTF', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      ${TAIL_CALL}
      r0 = 0
      exit
    `,
    { btf: false },
  );
  expect(result).toBeRejected({
    code: 'early-return-type',
    errno: 'EINVAL',
    message: 'tail_call is not allowed in subprogs without BTF',
  });
});

test('a function with a tail call must return an integer', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      ${TAIL_CALL}
      r0 = 0
      exit
    `,
    { functions: { callee: { returns: 'void' } } },
  );
  expect(result).toBeRejected({
    code: 'early-return-type',
    errno: 'EINVAL',
    message: "tail_call is only allowed in functions that return 'int'.",
  });
});
