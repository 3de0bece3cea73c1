import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { PACKET, XDP } from '../snippets.js';

test('a number may be added to a pointer from either side', () => {
  const result = verifyAssembly(
    `
      r1 = -8
      r1 += r10
      *(u64 *)(r1 + 0) = 0
      r1 += -8
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /=fp-/)).toEqual([
    '2: R1=fp-8 R10=fp0',
    '2: (7a) *(u64 *)(r1 +0) = 0           ; R1=fp-8 fp-8_w=0',
    '3: (07) r1 += -8                      ; R1_w=fp-16',
  ]);
});

test('the difference of two pointers is a number', () => {
  const result = verifyAssembly(
    `
      r0 = r10
      r0 -= r1
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /-=/)).toEqual(['1: (1f) r0 -= r1                      ; R0_w=scalar() R1=ctx()']);
});

test('two pointers cannot be added', () => {
  const result = verifyAssembly(`
    r1 += r10
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 pointer += pointer prohibited',
  });
});

test('a pointer cannot be masked', () => {
  const result = verifyAssembly(`
    r1 &= 7
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 bitwise operator &= on pointer prohibited',
  });
});

test('a pointer cannot be multiplied', () => {
  const result = verifyAssembly(`
    r1 *= 2
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 pointer arithmetic with *= operator prohibited',
  });
});

test('a 32-bit addition cannot move a pointer', () => {
  const result = verifyAssembly(`
    w1 += 4
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 32-bit pointer arithmetic prohibited',
  });
});

test('a 32-bit subtraction makes a pointer a number', () => {
  const result = verifyAssembly(`
    w1 -= 4
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test('a pointer cannot be subtracted from a number', () => {
  const result = verifyAssembly(`
    r0 = 8
    r0 -= r1
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R0 tried to subtract pointer from scalar',
  });
});

test('a stack pointer moves only by addition', () => {
  const result = verifyAssembly(`
    r1 = r10
    r1 -= 8
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 subtraction from stack pointer prohibited',
  });
});

test('zero may be added to a map pointer', () => {
  const result = verifyAssembly(`
    r1 = map[counters]
    r1 += 0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a map pointer cannot move', () => {
  const result = verifyAssembly(`
    r1 = map[counters]
    r1 += 8
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 pointer arithmetic on map_ptr prohibited',
  });
});

test("the packet's end cannot move", () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r3 += 1
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R3 pointer arithmetic on pkt_end prohibited',
  });
});

test('a constant offset may be just under 2^29', () => {
  const result = verifyAssembly(`
    r1 += 0x1fffffff
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a constant offset may not be 2^29', () => {
  const result = verifyAssembly(`
    r1 += 0x20000000
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-offset',
    errno: 'EINVAL',
    message: 'math between ctx pointer and 536870912 is not allowed',
  });
});

test('constant offsets may not add up to 2^29', () => {
  const result = verifyAssembly(`
    r1 += 0x1fffffff
    r1 += 1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-offset',
    errno: 'EINVAL',
    message: 'ctx pointer offset 536870912 is not allowed',
  });
});

test('a variable offset needs a lower bound', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 += r10
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-offset',
    errno: 'EINVAL',
    message: 'math between fp pointer and register with unbounded min value is not allowed',
  });
});

test("a variable offset's lower bound must be near", () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 1
    r0 += 0x20000000
    r0 += r10
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-offset',
    errno: 'EINVAL',
    message: 'value 536870912 makes fp pointer be out of bounds',
  });
});

test('a number cannot be dereferenced', () => {
  const result = verifyAssembly(`
    r1 = 4096
    r0 = *(u8 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test("the packet's end cannot be dereferenced", () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r0 = *(u8 *)(r3 + 0)
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'invalid-dereference',
    errno: 'EACCES',
    message: "R3 invalid mem access 'pkt_end'",
  });
});
