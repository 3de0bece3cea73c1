import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { EVERY_STATE, index } from '../snippets.js';

test('the walk goes back through arithmetic, a fill and a spill', () => {
  const result = verifyAssembly(
    `
      r1 = -4
      r2 = -4
      r1 += r2
      *(u64 *)(r10 - 16) = r1
      r3 = *(u64 *)(r10 - 16)
      r4 = r10
      r4 += r3
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 6 first_idx 0 subseq_idx -1',
    'mark_precise: frame0: regs=r3 stack= before 5: (bf) r4 = r10',
    'mark_precise: frame0: regs=r3 stack= before 4: (79) r3 = *(u64 *)(r10 -16)',
    'mark_precise: frame0: regs= stack=-16 before 3: (7b) *(u64 *)(r10 -16) = r1',
    'mark_precise: frame0: regs=r1 stack= before 2: (0f) r1 += r2',
    'mark_precise: frame0: regs=r1,r2 stack= before 1: (b7) r2 = -4',
    'mark_precise: frame0: regs=r1 stack= before 0: (b7) r1 = -4',
  ]);
});

test('the walk marks each checkpoint that it passes', () => {
  const result = verifyAssembly(
    `
      r6 = -8
      goto +0
      r1 = r10
      r1 += r6
      r0 = 0
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 3 first_idx 2 subseq_idx -1',
    'mark_precise: frame0: regs=r6 stack= before 2: (bf) r1 = r10',
    'mark_precise: frame0: parent state regs=r6 stack=:  R1=ctx() R6_rw=P-8 R10=fp0',
    'mark_precise: frame0: last_idx 1 first_idx 0 subseq_idx 2',
    'mark_precise: frame0: regs=r6 stack= before 1: (05) goto pc+0',
    'mark_precise: frame0: regs=r6 stack= before 0: (b7) r6 = -8',
  ]);
});

test('the walk takes in both operands of a jump', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r7 = 63
      if r0 > r7 goto done
      r1 = r10
      r0 &= 63
      r1 += r0
    done:
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 5 first_idx 0 subseq_idx -1',
    'mark_precise: frame0: regs=r0 stack= before 4: (57) r0 &= 63',
    'mark_precise: frame0: regs=r0 stack= before 3: (bf) r1 = r10',
    'mark_precise: frame0: regs=r0 stack= before 2: (2d) if r0 > r7 goto pc+3',
    'mark_precise: frame0: regs=r0,r7 stack= before 1: (b7) r7 = 63',
    'mark_precise: frame0: regs=r0 stack= before 0: (85) call bpf_get_prandom_u32#7',
  ]);
});

test('so a small limit does not cover a large one', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r0
      call bpf_get_prandom_u32
      r7 = 64
      if r0 == 0 goto join
      r7 = 63
    join:
      if r6 > r7 goto done
      ${index('r6')}
    done:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('also when the limit is the first operand', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r0
      call bpf_get_prandom_u32
      r7 = 64
      if r0 == 0 goto join
      r7 = 63
    join:
      if r7 < r6 goto done
      ${index('r6')}
    done:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('the walk takes in the copies that a jump narrowed', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r0
      if r0 > 63 goto done
      r1 = r10
      r1 += r6
    done:
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 4 first_idx 0 subseq_idx -1',
    'mark_precise: frame0: regs=r6 stack= before 3: (bf) r1 = r10',
    'mark_precise: frame0: regs=r6 stack= before 2: (25) if r0 > 0x3f goto pc+2',
    'mark_precise: frame0: regs=r0,r6 stack= before 1: (bf) r6 = r0',
    'mark_precise: frame0: regs=r0 stack= before 0: (85) call bpf_get_prandom_u32#7',
  ]);
});

test('the walk goes through a static function', () => {
  const result = verifyAssembly(
    `
      r1 = -8
      call same
      r0 += r10
      r0 = 0
      exit
    same:
      r0 = r1
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 2 first_idx 0 subseq_idx -1',
    'mark_precise: frame0: regs=r0 stack= before 6: (95) exit',
    'mark_precise: frame1: regs=r0 stack= before 5: (bf) r0 = r1',
    'mark_precise: frame1: regs=r1 stack= before 1: (85) call pc+3',
    'mark_precise: frame0: regs=r1 stack= before 0: (b7) r1 = -8',
  ]);
});

test("the walk stops at a global function's result", () => {
  const result = verifyAssembly(
    `
      r1 = -8
      call same
      r0 &= 8
      r0 += r10
      r0 = 0
      exit
    same:
      r0 = r1
      exit
    `,
    { functions: { same: ['int'] }, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 3 first_idx 0 subseq_idx -1',
    'mark_precise: frame0: regs=r0 stack= before 2: (57) r0 &= 8',
    'mark_precise: frame0: regs=r0 stack= before 1: (85) call pc+4',
  ]);
});

test("the walk stops at a global function's argument", () => {
  const result = verifyAssembly(
    `
      r1 = 0
      call callee
      exit
    callee:
      if r1 > 8 goto +1
      r1 += r10
      r0 = 0
      exit
    `,
    { ...EVERY_STATE, functions: { callee: ['int'] }, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /mark_precise/)).toEqual([
    'mark_precise: frame0: last_idx 4 first_idx 3 subseq_idx -1',
    'mark_precise: frame0: regs=r1 stack= before 3: (25) if r1 > 0x8 goto pc+1',
    'mark_precise: frame0: parent state regs=r1 stack=:  R1_r=Pscalar() R10=fp0',
    'mark_precise: frame0: last_idx -1 first_idx 3 subseq_idx 3',
  ]);
});

test('a walk that cannot go on makes everything precise', () => {
  const result = verifyAssembly(
    `
      r6 = r1
      r7 = 1
      goto +0
      r0 = *(u8 *)skb[0]
      r0 &= 8
      r0 += r10
      r0 = 0
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /_precise/)).toEqual([
    'mark_precise: frame0: last_idx 5 first_idx 3 subseq_idx -1',
    'mark_precise: frame0: regs=r0 stack= before 4: (57) r0 &= 8',
    'mark_precise: frame0: regs=r0 stack= before 3: (30) r0 = *(u8 *)skb[0]',
    'mark_precise: frame0: falling back to forcing all scalars precise',
    'force_precise: frame0: forcing r7 to be precise',
  ]);
});

test('a decided jump makes its operand precise', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = 1
      if r0 == 0 goto join
      r6 = 0
    join:
      if r6 == 0 goto done
      r0 = r5
    done:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});

test('zero stored in part of a slot makes its register precise', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = 1
      if r0 == 0 goto join
      r6 = 0
    join:
      *(u8 *)(r10 - 1) = r6
      r1 = *(u8 *)(r10 - 1)
      if r1 == 0 goto done
      r0 = r5
    done:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});

test('a pruned path passes on the precision of the path that covered it', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r7 = r0
      call bpf_get_prandom_u32
      r6 = 0
      if r0 == 0 goto others
    use:
      ${index('r6')}
      r0 = 0
      exit
    others:
      r6 = 64
      if r7 == 0 goto middle
      r6 = 0
    middle:
      goto use
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 min value is outside of the allowed memory range',
  });
});
