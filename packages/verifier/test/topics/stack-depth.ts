import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { stackDepthsOf } from '../results.js';
import { loop } from '../snippets.js';

/** A call of a function that calls the next, and so on. */
function calls(count: number): string {
  return `${Array.from({ length: count }, (_, i) => `call f${i}\nexit\nf${i}:`).join('\n')}\nr0 = 0\nexit`;
}

test("each function's depth is rounded up to a slot", () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 9) = 0
    call callee
    exit
  callee:
    *(u8 *)(r10 - 33) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([16, 40]);
});

test("a callee's access to its caller's stack counts for the caller", () => {
  const result = verifyAssembly(`
    r1 = r10
    call callee
    exit
  callee:
    *(u8 *)(r1 - 64) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([64, 0]);
});

test('a chain of calls may use 512 bytes', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 256) = 0
    call callee
    exit
  callee:
    *(u8 *)(r10 - 256) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('each frame of a chain is rounded up to 16 bytes', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 264) = 0
    call callee
    exit
  callee:
    *(u8 *)(r10 - 248) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-too-deep',
    errno: 'EACCES',
    message: 'combined stack size of 2 calls is 528. Too large',
  });
});

test('the limit holds for a kprobe too', () => {
  const result = verifyAssembly(
    `
      *(u8 *)(r10 - 512) = 0
      call callee
      exit
    callee:
      *(u8 *)(r10 - 512) = 0
      r0 = 0
      exit
    `,
    { type: 'kprobe' },
  );
  expect(result).toBeRejected({
    code: 'stack-too-deep',
    errno: 'EACCES',
    message: 'combined stack size of 2 calls is 1024. Too large',
  });
});

test('functions that are called one after the other do not add up', () => {
  const result = verifyAssembly(`
    call first
    call second
    exit
  first:
    *(u8 *)(r10 - 512) = 0
    r0 = 0
    exit
  second:
    *(u8 *)(r10 - 512) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test("a global function's stack adds to its caller's", () => {
  const result = verifyAssembly(
    `
      *(u8 *)(r10 - 512) = 0
      call callee
      exit
    callee:
      *(u8 *)(r10 - 1) = 0
      r0 = 0
      exit
    `,
    { functions: { callee: [] } },
  );
  expect(result).toBeRejected({
    code: 'stack-too-deep',
    errno: 'EACCES',
    message: 'combined stack size of 2 calls is 528. Too large',
  });
});

test("a callback's stack adds to its caller's", () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 512) = 0
    r3 = 0
    ${loop(1, 'body')}
    exit
  body:
    *(u8 *)(r10 - 1) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-too-deep',
    errno: 'EACCES',
    message: 'combined stack size of 2 calls is 528. Too large',
  });
});

test('an inlined bpf_loop takes 24 bytes beyond the limit', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 512) = 0
    r3 = 0
    ${loop(1, 'body')}
    exit
  body:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([536, 0]);
});

test('there may be eight frames', () => {
  const result = verifyAssembly(`
    ${calls(7)}
  `);
  expect(result).toBeAccepted();
});

test('there may not be nine', () => {
  const result = verifyAssembly(`
    ${calls(8)}
  `);
  expect(result).toBeRejected({
    code: 'call-stack-too-deep',
    errno: 'E2BIG',
    message: 'the call stack of 9 frames is too deep',
  });
});

test('frames are counted across global functions', () => {
  const result = verifyAssembly(
    `
      ${calls(8)}
    `,
    { functions: { f3: [] } },
  );
  expect(result).toBeRejected({
    code: 'call-stack-too-deep',
    errno: 'E2BIG',
    message: 'the call stack of 8 frames is too deep !',
  });
});
