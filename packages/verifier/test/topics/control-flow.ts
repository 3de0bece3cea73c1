import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';

test('a program that returns a number is accepted', () => {
  const result = verifyAssembly(`
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('the last instruction must end the function', () => {
  const result = verifyAssembly(`
    r0 = 0
  `);
  expect(result).toBeRejected({
    code: 'missing-exit',
    errno: 'EINVAL',
    message: 'last insn is not an exit or jmp',
  });
});

test('the last instruction may be a jump backwards', () => {
  const result = verifyAssembly(`
    goto start
  done:
    exit
  start:
    r0 = 0
    goto done
  `);
  expect(result).toBeAccepted();
});

test('a function may not run into the next one', () => {
  const result = verifyAssembly(`
    call callee
    r0 = 0
  callee:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'missing-exit',
    errno: 'EINVAL',
    message: 'last insn is not an exit or jmp',
  });
});

test('every instruction must be reachable', () => {
  const result = verifyAssembly(`
    r0 = 0
    exit
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreachable-instruction',
    errno: 'EINVAL',
    message: 'unreachable insn 2',
  });
});

test('a jump may not leave the program', () => {
  const result = verifyAssembly(`
    goto +2
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-jump',
    errno: 'EINVAL',
    message: 'jump out of range from insn 0 to 3',
  });
});

test('a jump may not go before the start', () => {
  const result = verifyAssembly(`
    if r1 == 0 goto -2
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-jump',
    errno: 'EINVAL',
    message: 'jump out of range from insn 0 to -1',
  });
});

test('a long jump is checked too', () => {
  const result = verifyAssembly(`
    gotol +70000
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-jump',
    errno: 'EINVAL',
    message: 'jump out of range from insn 0 to 70001',
  });
});

test('a jump may not enter another function', () => {
  const result = verifyAssembly(`
    call callee
    if r0 == 0 goto callee
    exit
  callee:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-jump',
    errno: 'EINVAL',
    message: 'jump out of range from insn 1 to 3',
  });
});

test('a call may not leave the program', () => {
  const result = verifyAssembly(`
    .insn 0x85, r0, r1, 0, 5
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-jump',
    errno: 'EINVAL',
    message: 'call to invalid destination',
  });
});

test('a jump may not land inside a 64-bit load', () => {
  const result = verifyAssembly(`
    if r1 == 0 goto +1
    r0 = 1 ll
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-jump',
    errno: 'EINVAL',
    message: 'jump into the middle of ldimm64 insn 1',
  });
});

test('a branch that cannot be taken is not verified', () => {
  const result = verifyAssembly(`
    r0 = 0
    if r0 == 0 goto done
    r0 = *(u64 *)(r5 + 0)
  done:
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(3);
});

test('a register must be written before it is read', () => {
  const result = verifyAssembly(`
    r0 = r2
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R2 !read_ok' });
});

test('the result must be set', () => {
  const result = verifyAssembly(`
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R0 !read_ok' });
});

test('a call forgets r1 to r5', () => {
  const result = verifyAssembly(`
    r3 = 1
    call bpf_get_prandom_u32
    r0 = r3
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R3 !read_ok' });
});

test('a call keeps r6 to r9', () => {
  const result = verifyAssembly(`
    r9 = 1
    call bpf_get_prandom_u32
    r0 = r9
    exit
  `);
  expect(result).toBeAccepted();
});

test('the frame pointer cannot be written', () => {
  const result = verifyAssembly(`
    r10 += 8
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'frame-pointer-write',
    errno: 'EACCES',
    message: 'frame pointer is read only',
  });
});

test('a result must be in the range of the program type', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 3
      exit
    `,
    { type: 'cgroup_skb' },
  );
  expect(result).toBeRejected({
    code: 'return-range',
    errno: 'EINVAL',
    message: 'At program exit the register R0 has smin=0 smax=3 should have been in [0, 1]',
  });
});

test('an unknown result is in no range', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      exit
    `,
    { type: 'cgroup_skb' },
  );
  expect(result).toBeRejected({
    code: 'return-range',
    errno: 'EINVAL',
    message: 'At program exit the register R0 has unknown scalar value should have been in [0, 1]',
  });
});

test('a result may be anywhere in the range', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 1
      exit
    `,
    { type: 'cgroup_skb' },
  );
  expect(result).toBeAccepted();
});

test('a pointer is in no range', () => {
  const result = verifyAssembly(
    `
      r0 = r1
      exit
    `,
    { type: 'cgroup_skb' },
  );
  expect(result).toBeRejected({
    code: 'return-pointer',
    errno: 'EINVAL',
    message: 'At program exit the register R0 is not a known value (ctx)',
  });
});
