import { lookup, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { valueOf } from '../snippets.js';

test("a lookup's result must be checked before it is read", () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r0 = *(u64 *)(r0 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R0 invalid mem access 'map_value_or_null'",
  });
});

test("a lookup's result must be checked before it moves", () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r0 += 4
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: 'R0 pointer arithmetic on map_value_or_null prohibited, null-check it first',
  });
});

test('a check settles copies and spills on both sides', () => {
  const result = verifyAssembly(
    `
      ${lookup('counters')}
      r6 = r0
      *(u64 *)(r10 - 16) = r0
      if r0 == 0 goto done
      *(u8 *)(r6 + 0) = 1
      r1 = *(u64 *)(r10 - 16)
      *(u8 *)(r1 + 0) = 1
    done:
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /if r0|^from/)).toEqual([
    '8: (15) if r0 == 0x0 goto pc+3        ; R0_w=map_value(map=counters,ks=4,vs=8)',
    'from 8 to 12: safe',
  ]);
});

test('on the null side the pointer is a number', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    if r0 != 0 goto done
    *(u8 *)(r0 + 0) = 1
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R0 invalid mem access 'scalar'",
  });
});

test('a check of one result says nothing of another', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r6 = r0
    ${valueOf('counters')}
    *(u8 *)(r6 + 0) = 1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R6 invalid mem access 'map_value_or_null'",
  });
});

test('a 32-bit comparison is no check', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    if w0 == 0 goto done
    *(u8 *)(r0 + 0) = 1
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R0 invalid mem access 'map_value_or_null'",
  });
});

test('a comparison with a register that holds zero is no check', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r1 = 0
    if r0 == r1 goto done
    *(u8 *)(r0 + 0) = 1
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R0 invalid mem access 'map_value_or_null'",
  });
});

test('a pointer that equals a valid one is valid', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r1 = map[data][0]+0
    if r0 != r1 goto done
    *(u8 *)(r0 + 0) = 1
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a pointer that differs from a valid one may be null', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r1 = map[data][0]+0
    if r0 == r1 goto done
    *(u8 *)(r0 + 0) = 1
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R0 invalid mem access 'map_value_or_null'",
  });
});

test('a second check of a valid pointer is decided', () => {
  const result = verifyAssembly(`
    ${valueOf('counters')}
    if r0 != 0 goto done
    r0 = *(u64 *)(r5 + 0)
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(11);
});

test('a check of the context is not decided', () => {
  const result = verifyAssembly(`
    if r1 != 0 goto done
    r0 = *(u64 *)(r5 + 0)
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});
