import { lookup, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf, traceOf } from '../results.js';
import { EVERY_STATE, index, PACKET, XDP } from '../snippets.js';

/** Doubles the number of paths, which differ only in r6. */
const DIAMOND = `
  call bpf_get_prandom_u32
  if r0 == 0 goto +1
  r6 += 1
`;

test('paths that differ in nothing that matters are pruned', () => {
  const result = verifyAssembly(`
    r6 = 0
    ${DIAMOND.repeat(30)}
    r0 = r6
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 200 insns (limit 1000000) max_states_per_insn 0 total_states 20 peak_states 20 mark_read 1',
  );
});

test('a path that reaches a covered state stops there', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = 1
      if r0 == 0 goto +1
      r6 = 2
      r0 = r6
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toEqual([
    'func#0 @0',
    '0: R1=ctx() R10=fp0',
    '0: (85) call bpf_get_prandom_u32#7    ; R0=scalar()',
    '1: (b7) r6 = 1                        ; R6=1',
    '2: (15) if r0 == 0x0 goto pc+1        ; R0=scalar(umin=1)',
    '3: (b7) r6 = 2                        ; R6=2',
    '4: (bf) r0 = r6                       ; R0_w=2 R6=2',
    '5: (95) exit',
    'from 2 to 4: safe',
  ]);
});

test('a checkpoint is kept after two jumps and eight instructions', () => {
  const result = verifyAssembly(`
    ${'r0 = 0\n'.repeat(5)}
    goto +0
    goto +0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 8 insns (limit 1000000) max_states_per_insn 0 total_states 1 peak_states 1 mark_read 1',
  );
});

test('seven instructions are too few', () => {
  const result = verifyAssembly(`
    ${'r0 = 0\n'.repeat(4)}
    goto +0
    goto +0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 7 insns (limit 1000000) max_states_per_insn 0 total_states 0 peak_states 0 mark_read 0',
  );
});

test('one jump is too few', () => {
  const result = verifyAssembly(`
    ${'r0 = 0\n'.repeat(20)}
    goto +0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 22 insns (limit 1000000) max_states_per_insn 0 total_states 0 peak_states 0 mark_read 0',
  );
});

test('a long history forces a checkpoint', () => {
  const result = verifyAssembly(`
    ${'*(u64 *)(r10 - 8) = r1\n'.repeat(41)}
    goto +0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 44 insns (limit 1000000) max_states_per_insn 0 total_states 1 peak_states 1 mark_read 0',
  );
});

test('a shorter history does not', () => {
  const result = verifyAssembly(`
    ${'*(u64 *)(r10 - 8) = r1\n'.repeat(40)}
    goto +0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 43 insns (limit 1000000) max_states_per_insn 0 total_states 0 peak_states 0 mark_read 0',
  );
});

test('checkpoints that keep missing are evicted', () => {
  const result = verifyAssembly(`
    r6 = 0
    ${`${DIAMOND} r6 <<= 1\n`.repeat(8)}
    if r6 == 1000 goto +0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 2044 insns (limit 1000000) max_states_per_insn 4 total_states 255 peak_states 27 mark_read 1',
  );
});

test('a wide precise range covers a narrow one', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r0
      r6 &= 7
      if r0 == 0 goto join
      r6 = r0
      r6 &= 63
    join:
      ${index('r6')}
      r0 = 0
      exit
    `,
    { ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /safe/)).toEqual(['from 3 to 6: safe']);
});

test('a narrow precise range does not cover a wide one', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r0
      r6 &= 127
      if r0 == 0 goto join
      r6 &= 7
    join:
      ${index('r6')}
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=127 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a pointer does not cover a number', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = 0
      if r0 == 0 goto join
      r6 = r10
    join:
      *(u8 *)(r6 - 1) = 0
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R6 invalid mem access 'scalar'",
  });
});

test('a spilled pointer does not cover plain bytes', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      *(u64 *)(r10 - 8) = r0
      if r0 == 0 goto join
      *(u64 *)(r10 - 8) = r10
    join:
      r1 = *(u64 *)(r10 - 8)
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

test('a long packet range does not cover a short one', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 > r3 goto join
      r4 = 0
    join:
      r0 = *(u8 *)(r2 + 0)
      exit
    `,
    { ...XDP, ...EVERY_STATE },
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=0 size=1, R2(id=0,off=0,r=0)\nR2 offset is outside of the packet',
  });
});

test('copies of one pointer do not cover two pointers', () => {
  const result = verifyAssembly(
    `
      ${lookup('hash')}
      r6 = r0
      ${lookup('hash')}
      r7 = r0
      call bpf_get_prandom_u32
      if r0 == 0 goto join
      r7 = r6
    join:
      if r6 == 0 goto done
      *(u8 *)(r7 + 0) = 0
    done:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R7 invalid mem access 'map_value_or_null'",
  });
});

test('a call from one place does not cover a call from another', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      if r0 == 0 goto second
      call callee
      exit
    second:
      call callee
      r0 = r5
      exit
    callee:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});
