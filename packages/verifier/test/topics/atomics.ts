import { stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { PACKET, XDP } from '../snippets.js';

test('an atomic addition works on a map value', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+0
    r2 = 1
    lock *(u64 *)(r1 + 0) += r2
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a fetch gives the spilled value, and leaves the slot unknown', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = 5
      r1 = 1
      r1 = atomic64_fetch_add((u64 *)(r10 - 8), r1)
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /atomic64_fetch/)).toEqual([
    '2: (db) r1 = atomic64_fetch_add((u64 *)(r10 -8), r1)          ; R1_w=5 R10=fp0 fp-8_w=mmmmmmmm',
  ]);
});

test('a compare-and-exchange reads r0', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = 5
    r1 = 1
    r0 = atomic64_cmpxchg((u64 *)(r10 - 8), r0, r1)
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R0 !read_ok' });
});

test('an atomic access must be aligned', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+0
    r2 = 1
    lock *(u64 *)(r1 + 4) += r2
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'misaligned-access',
    errno: 'EACCES',
    message: 'misaligned value access off 0+0+4 size 8',
  });
});

test('the context has no atomics', () => {
  const result = verifyAssembly(`
    r2 = 1
    lock *(u32 *)(r1 + 48) += r2
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'atomic-not-allowed',
    errno: 'EACCES',
    message: 'BPF_ATOMIC stores into R1 ctx is not allowed',
  });
});

test('the packet has no atomics', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = 1
      lock *(u32 *)(r2 + 0) += r4
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'atomic-not-allowed',
    errno: 'EACCES',
    message: 'BPF_ATOMIC stores into R2 pkt is not allowed',
  });
});

test('an atomic operation is a write', () => {
  const result = verifyAssembly(`
    r1 = map[rodata][0]+0
    r2 = 1
    lock *(u32 *)(r1 + 0) += r2
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'read-only-map',
    errno: 'EACCES',
    message: 'write into map forbidden, value_size=9 off=0 size=4',
  });
});

test('an atomic operation on the stack needs a constant offset', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 8
    ${stackPointer('r1', -16)}
    r1 += r0
    lock *(u64 *)(r1 + 0) += r0
    exit
  `);
  expect(result).toBeRejected({
    code: 'variable-stack-access',
    errno: 'EACCES',
    message:
      'variable offset stack pointer cannot be passed into helper function; var_off=(0x0; 0x8) off=-16 size=8',
  });
});
