import { EXIT_IF_NULL, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { TC } from '../snippets.js';

test('a field of the context may be read', () => {
  const result = verifyAssembly(`
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeAccepted();
});

test('an offset that is no field is refused', () => {
  const result = verifyAssembly(`
    r0 = *(u32 *)(r1 + 4000)
    exit
  `);
  expect(result).toBeRejected({
    code: 'invalid-context-access',
    errno: 'EACCES',
    message: 'invalid bpf_context access off=4000 size=4',
  });
});

test('a context that has moved cannot be read', () => {
  const result = verifyAssembly(`
    r1 += 4
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'modified-pointer',
    errno: 'EACCES',
    message: 'dereference of modified ctx ptr R1 off=4 disallowed',
  });
});

test('a context that has moved back cannot be read', () => {
  const result = verifyAssembly(`
    r1 += -4
    r0 = *(u32 *)(r1 + 4)
    exit
  `);
  expect(result).toBeRejected({
    code: 'modified-pointer',
    errno: 'EACCES',
    message: 'negative offset ctx ptr R1 off=-4 disallowed',
  });
});

test('a context at a variable offset cannot be read', () => {
  const result = verifyAssembly(`
    r2 = *(u32 *)(r1 + 0)
    r2 &= 4
    r1 += r2
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'variable-pointer-offset',
    errno: 'EACCES',
    message: 'variable ctx access var_off=(0x0; 0x4) disallowed',
  });
});

test('one load cannot read the context on one path and the stack on another', () => {
  const result = verifyAssembly(`
    r2 = *(u32 *)(r1 + 0)
    if r2 == 0 goto load
    ${stackPointer('r1', -8)}
  load:
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'mixed-pointer-types',
    errno: 'EINVAL',
    message: 'same insn cannot be used with different pointers',
  });
});

test('one load may read a map value on one path and the stack on another', () => {
  const result = verifyAssembly(`
    r2 = *(u32 *)(r1 + 0)
    r1 = map[data][0]+0
    if r2 == 0 goto load
    ${stackPointer('r1', -8)}
  load:
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeAccepted();
});

test("a socket's fields may be read", () => {
  const result = verifyAssembly(
    `
      r0 = *(u64 *)(r1 + 168)
      ${EXIT_IF_NULL}
      r0 = *(u32 *)(r0 + 4)
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
});

test('a socket has only its own fields', () => {
  const result = verifyAssembly(
    `
      r0 = *(u64 *)(r1 + 168)
      ${EXIT_IF_NULL}
      r0 = *(u32 *)(r0 + 400)
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'invalid-socket-access',
    errno: 'EACCES',
    message: 'R0 invalid sock_common access off=400 size=4',
  });
});

test('a socket cannot be written', () => {
  const result = verifyAssembly(
    `
      r0 = *(u64 *)(r1 + 168)
      ${EXIT_IF_NULL}
      *(u32 *)(r0 + 4) = 0
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'read-only-memory',
    errno: 'EACCES',
    message: 'R0 cannot write into sock_common',
  });
});

test('flow keys may be written up to their end', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 144)
      *(u32 *)(r1 + 52) = 0
      r0 = 0
      exit
    `,
    { type: 'flow_dissector' },
  );
  expect(result).toBeAccepted();
});

test('flow keys end after 56 bytes', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 144)
      *(u32 *)(r1 + 56) = 0
      r0 = 0
      exit
    `,
    { type: 'flow_dissector' },
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to flow keys off=56 size=4',
  });
});

test('flow keys cannot move by a variable amount', () => {
  const result = verifyAssembly(
    `
      r6 = *(u64 *)(r1 + 144)
      call bpf_get_prandom_u32
      r0 &= 4
      r6 += r0
      r0 = 0
      exit
    `,
    { type: 'flow_dissector' },
  );
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R6 pointer arithmetic on flow_keys prohibited',
  });
});

test("a tracepoint's buffer may be written at any constant offset", () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      *(u8 *)(r1 + 1000) = 0
      r0 = 0
      exit
    `,
    { type: 'raw_tracepoint_writable' },
  );
  expect(result).toBeAccepted();
});

test("a tracepoint's buffer has nothing before it", () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      *(u8 *)(r1 - 1) = 0
      r0 = 0
      exit
    `,
    { type: 'raw_tracepoint_writable' },
  );
  expect(result).toBeRejected({
    code: 'invalid-buffer-access',
    errno: 'EACCES',
    message: 'R1 invalid tracepoint buffer access: off=-1, size=1',
  });
});

test("a tracepoint's buffer has no variable offsets", () => {
  const result = verifyAssembly(
    `
      r6 = *(u64 *)(r1 + 0)
      call bpf_get_prandom_u32
      r0 &= 4
      r6 += r0
      *(u8 *)(r6 + 0) = 0
      r0 = 0
      exit
    `,
    { type: 'raw_tracepoint_writable' },
  );
  expect(result).toBeRejected({
    code: 'variable-pointer-offset',
    errno: 'EACCES',
    message: 'R6 invalid variable buffer offset: off=0, var_off=(0x0; 0x4)',
  });
});
