import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { EVERY_STATE } from '../snippets.js';

test('a register that is never read again does not keep states apart', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r10
      if r0 == 0 goto join
      r6 = 0
    join:
      r0 = 0
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(7);
  expect(linesOf(result, /safe/)).toEqual(['from 2 to 4: safe']);
});

test('a register that is read does', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r10
      if r0 == 0 goto join
      r6 = 0
    join:
      r1 = r6
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(10);
});

test('a write hides the old value from later reads', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r10
      if r0 == 0 goto join
      r6 = 0
    join:
      r6 = 1
      r0 = r6
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(8);
  expect(linesOf(result, /safe/)).toEqual(['from 2 to 4: safe']);
});

test('a write of a whole slot hides it', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      *(u64 *)(r10 - 8) = r10
      if r0 == 0 goto join
      *(u64 *)(r10 - 8) = 0
    join:
      *(u64 *)(r10 - 8) = 1
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(8);
  expect(linesOf(result, /safe/)).toEqual(['from 2 to 4: safe']);
});

test('a write of part of a slot does not', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      *(u64 *)(r10 - 8) = r10
      if r0 == 0 goto join
      *(u64 *)(r10 - 8) = 0
    join:
      *(u32 *)(r10 - 8) = 1
      r0 = *(u32 *)(r10 - 8)
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(10);
});

test("a read in a callee counts for the caller's argument", () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r1 = 0
      if r0 == 0 goto join
      r1 = r10
    join:
      call store
      exit
    store:
      *(u8 *)(r1 - 1) = 0
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test("a read in a callee counts for the caller's stack", () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      *(u64 *)(r10 - 8) = 0
      if r0 == 0 goto join
      *(u64 *)(r10 - 8) = r10
    join:
      r1 = r10
      call store
      exit
    store:
      r1 = *(u64 *)(r1 - 8)
      *(u8 *)(r1 - 16) = 0
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test('a pruned path passes on the reads of the path that covered it', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r7 = r0
      call bpf_get_prandom_u32
      r6 = r10
      if r0 == 0 goto others
    use:
      *(u8 *)(r6 - 1) = 0
      r0 = 0
      exit
    others:
      r6 = 0
      if r7 == 0 goto middle
      r6 = r10
    middle:
      goto use
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R6 invalid mem access 'scalar'",
  });
});

test('the longest walk of a read is counted', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      ${'goto +0\n'.repeat(7)}
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 9 insns (limit 1000000) max_states_per_insn 0 total_states 7 peak_states 7 mark_read 7',
  );
});
