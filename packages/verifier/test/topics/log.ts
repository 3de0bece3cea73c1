import { verifyAssembly } from '@drybpf/test-kit';
import { Errno } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import type { LogOptions } from '../../src/index.js';
import { traceOf } from '../results.js';

/** Its first path is fine, and its second is not. */
const REJECTED = `
  call bpf_get_prandom_u32
  if r0 == 0 goto second
  exit
second:
  r0 = r5
  exit
`;

const ACCEPTED = REJECTED.replace('r0 = r5', 'r0 = 5');

describe('levels', () => {
  test('level 0 has the message and the statistics', () => {
    expect(verifyAssembly(REJECTED).log).toMatch(
      /^R5 !read_ok\nverification time \d+ usec\nstack depth 0\nprocessed 4 insns .*\n$/,
    );
  });

  test('without statistics only their last line stays', () => {
    expect(verifyAssembly(ACCEPTED, { log: { statistics: false } }).log).toBe(
      'processed 5 insns (limit 1000000) max_states_per_insn 0 total_states 0 peak_states 0 mark_read 0\n',
    );
  });

  test('level 1 has only the path that failed', () => {
    expect(traceOf(verifyAssembly(REJECTED, { log: 1 }))).toMatchInlineSnapshot(`
      [
        "0: R1=ctx() R10=fp0",
        "0: (85) call bpf_get_prandom_u32#7    ; R0_w=scalar()",
        "1: (15) if r0 == 0x0 goto pc+1 3: R0_w=0 R10=fp0",
        "3: (bf) r0 = r5",
        "R5 !read_ok",
      ]
    `);
  });

  test('level 1 has no path of an accepted program', () => {
    expect(traceOf(verifyAssembly(ACCEPTED, { log: 1 }))).toEqual([]);
  });

  test('level 2 has every path', () => {
    expect(traceOf(verifyAssembly(REJECTED, { log: 2 }))).toMatchInlineSnapshot(`
      [
        "func#0 @0",
        "0: R1=ctx() R10=fp0",
        "0: (85) call bpf_get_prandom_u32#7    ; R0_w=scalar()",
        "1: (15) if r0 == 0x0 goto pc+1        ; R0_w=scalar(umin=1)",
        "2: (95) exit",
        "from 1 to 3: R0_w=0 R10=fp0",
        "3: R0_w=0 R10=fp0",
        "3: (bf) r0 = r5",
        "R5 !read_ok",
      ]
    `);
  });

  test('level 1 shows the frames at a call and a return', () => {
    const source = `
      r1 = 3
      call callee
      r0 = r1
      exit
    callee:
      r0 = r1
      exit
    `;
    expect(traceOf(verifyAssembly(source, { log: 1 }))).toMatchInlineSnapshot(`
      [
        "0: R1=ctx() R10=fp0",
        "0: (b7) r1 = 3                        ; R1_w=3",
        "1: (85) call pc+2",
        "caller:",
        " R10=fp0",
        "callee:",
        " frame1: R1_w=3 R10=fp0",
        "4: frame1: R1_w=3 R10=fp0",
        "4: (bf) r0 = r1                       ; frame1: R0_w=3 R1_w=3",
        "5: (95) exit",
        "returning from callee:",
        " frame1: R0_w=3 R1_w=3 R10=fp0",
        "to caller at 2:",
        " R0_w=3 R10=fp0",
        "2: (bf) r0 = r1",
        "R1 !read_ok",
      ]
    `);
  });
});

describe('sizes', () => {
  const verify = (source: string, log: LogOptions) =>
    verifyAssembly(source, { log: { level: 2, statistics: false, ...log } });
  const whole = verify(ACCEPTED, {}).log;

  test.each([false, true])('a log fits with its terminator (fixed: %s)', (fixed) => {
    const result = verify(ACCEPTED, { size: whole.length + 1, fixed });
    expect(result).toBeAccepted();
    expect(result.log).toBe(whole);
  });

  test.each([whole.length, 100, 1])(
    'a rotating log of %i bytes keeps the end, and fails the load',
    (size) => {
      const result = verify(ACCEPTED, { size });
      expect(result).toBeRejected({ code: 'log-too-long', errno: 'ENOSPC' });
      expect(result.log).toBe(whole.slice(whole.length + 1 - size));
    },
  );

  test.each([whole.length, 100, 1])('a fixed log of %i bytes keeps the start, and fails the load', (size) => {
    const result = verify(ACCEPTED, { size, fixed: true });
    expect(result).toBeRejected({ code: 'log-too-long', errno: 'ENOSPC' });
    expect(result.log).toBe(whole.slice(0, size - 1));
  });

  test("ENOSPC replaces a rejection's error number, and the rejection stays", () => {
    const result = verify(REJECTED, { size: 120 });
    expect(result).toMatchObject({ errno: Errno.ENOSPC, rejection: { code: 'uninitialized-register' } });
    expect(result.log).toContain('R5 !read_ok');
  });

  test('text that level 1 takes back still counts towards the size', () => {
    const result = verify(ACCEPTED, { level: 1, size: 120 });
    expect(result).toBeRejected({ errno: 'ENOSPC' });
    expect(result.log).toMatch(/^processed 5 insns .*\n$/);
  });
});
