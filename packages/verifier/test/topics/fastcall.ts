import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { stackDepthsOf } from '../results.js';
import { TC } from '../snippets.js';

test('spills around an inlined call take no stack', () => {
  const result = verifyAssembly(
    `
      r1 = 1
      r2 = 2
      *(u64 *)(r10 - 8) = r1
      *(u64 *)(r10 - 16) = r2
      call bpf_get_smp_processor_id
      r2 = *(u64 *)(r10 - 16)
      r1 = *(u64 *)(r10 - 8)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([0]);
});

test('the slots above them stay', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = 0
      r1 = 1
      *(u64 *)(r10 - 16) = r1
      call bpf_get_smp_processor_id
      r1 = *(u64 *)(r10 - 16)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([8]);
});

test('spills around an inlined kfunc take no stack', () => {
  const result = verifyAssembly(
    `
      r2 = 1
      *(u64 *)(r10 - 8) = r2
      call bpf_cast_to_kern_ctx
      r2 = *(u64 *)(r10 - 8)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([0]);
});

test('spills around another call stay', () => {
  const result = verifyAssembly(
    `
      r1 = 1
      *(u64 *)(r10 - 8) = r1
      call bpf_get_prandom_u32
      r1 = *(u64 *)(r10 - 8)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([8]);
});

test('one such call keeps the stack for all', () => {
  const result = verifyAssembly(
    `
      r1 = 1
      *(u64 *)(r10 - 8) = r1
      call bpf_get_smp_processor_id
      r1 = *(u64 *)(r10 - 8)
      *(u64 *)(r10 - 8) = r1
      call bpf_get_prandom_u32
      r1 = *(u64 *)(r10 - 8)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([8]);
});

test('any other use of their slots keeps them', () => {
  const result = verifyAssembly(
    `
      r1 = 1
      *(u64 *)(r10 - 8) = r1
      call bpf_get_smp_processor_id
      r1 = *(u64 *)(r10 - 8)
      r0 = *(u8 *)(r10 - 8)
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([8]);
});

test('a register that the call sets is no part of the pattern', () => {
  const result = verifyAssembly(
    `
      r0 = 1
      *(u64 *)(r10 - 8) = r0
      call bpf_get_smp_processor_id
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([8]);
});

test('a jump into the pattern breaks it', () => {
  const result = verifyAssembly(
    `
      r1 = *(u32 *)(r1 + 0)
      if r1 == 0 goto +1
      *(u64 *)(r10 - 8) = r1
      call bpf_get_smp_processor_id
      r1 = *(u64 *)(r10 - 8)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([8]);
});

test("dropped spills do not count towards a chain's limit", () => {
  const result = verifyAssembly(
    `
      *(u8 *)(r10 - 512) = 0
      call callee
      exit
    callee:
      *(u64 *)(r10 - 8) = r1
      call bpf_get_smp_processor_id
      r1 = *(u64 *)(r10 - 8)
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([512, 0]);
});
