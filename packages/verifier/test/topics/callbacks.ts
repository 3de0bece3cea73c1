import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf, stackDepthsOf } from '../results.js';
import { EVERY_STATE, index, loop, TC, valueOf } from '../snippets.js';

const COUNT_RUNS = `
  r1 = *(u64 *)(r2 - 8)
  r1 += 1
  *(u64 *)(r2 - 8) = r1
  r0 = 0
  exit
`;

const INDEX_BY_RUNS = `
  r6 = *(u64 *)(r2 - 8)
  r6 += 32
  *(u64 *)(r2 - 8) = r6
  ${index('r6')}
  r0 = 0
  exit
`;

test('a callback may run any number of times', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = 0
    r3 = r10
    ${loop(1000000, 'body')}
    exit
  body:
    ${COUNT_RUNS}
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 20 insns (limit 1000000) max_states_per_insn 1 total_states 2 peak_states 2 mark_read 1',
  );
});

test('a callback may not run at all', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = 0
    r3 = r10
    ${loop(1, 'body')}
    r1 = *(u64 *)(r10 - 8)
    r0 = *(u8 *)(r1 + 0)
    exit
  body:
    r1 = map[data][0]+0
    *(u64 *)(r2 - 8) = r1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test('bpf_loop runs its callback no more often than its count', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = 0
      r3 = r10
      ${loop(1, 'body')}
      exit
    body:
      ${INDEX_BY_RUNS}
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 17 insns (limit 1000000) max_states_per_insn 1 total_states 2 peak_states 2 mark_read 1',
  );
  expect(linesOf(result, /iteration limit/)).toEqual(['frame0 bpf_loop iteration limit reached']);
});

test('a second run sees what the first did', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = 0
    r3 = r10
    ${loop(2, 'body')}
    exit
  body:
    ${INDEX_BY_RUNS}
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 min value is outside of the allowed memory range',
  });
});

test('a count that varies is limited by its upper bound', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = 0
    call bpf_get_prandom_u32
    r0 &= 1
    r3 = r10
    ${loop('r0', 'body')}
    exit
  body:
    ${INDEX_BY_RUNS}
  `);
  expect(result).toBeAccepted();
});

test('the count is precise, so zero does not cover one', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r7 = 1
      if r0 == 0 goto +1
      r7 = 0
      r3 = 0
      ${loop('r7', 'body')}
      exit
    body:
      r0 = r5
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});

test('a count of zero never runs the callback', () => {
  const result = verifyAssembly(`
    r3 = 0
    ${loop(0, 'body')}
    exit
  body:
    r0 = r5
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(6);
});

test('a callback returns 0 or 1', () => {
  const result = verifyAssembly(`
    r3 = 0
    ${loop(1, 'body')}
    exit
  body:
    r0 = 2
    exit
  `);
  expect(result).toBeRejected({
    code: 'return-range',
    errno: 'EINVAL',
    message: 'At callback return the register R0 has smin=2 smax=2 should have been in [0, 1]',
  });
});

test('a callback returns no pointer', () => {
  const result = verifyAssembly(`
    r3 = 0
    ${loop(1, 'body')}
    exit
  body:
    r0 = map[data][0]+0
    exit
  `);
  expect(result).toBeRejected({ code: 'return-pointer', errno: 'EACCES', message: 'R0 not a scalar value' });
});

test('a callback gets only its own arguments', () => {
  const result = verifyAssembly(`
    r3 = 0
    ${loop(1, 'body')}
    exit
  body:
    r0 = r3
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R3 !read_ok' });
});

test('a callback is a static function', () => {
  const result = verifyAssembly(
    `
      r3 = 0
      ${loop(1, 'body')}
      exit
    body:
      r0 = 0
      exit
    `,
    { functions: { body: [] } },
  );
  expect(result).toBeRejected({
    code: 'callback-not-static',
    errno: 'EINVAL',
    message: 'callback function not static',
  });
});

test('a callback needs BTF', () => {
  const result = verifyAssembly(
    `
      r3 = 0
      ${loop(1, 'body')}
      exit
    body:
      r0 = 0
      exit
    `,
    { btf: false },
  );
  expect(result).toBeRejected({
    code: 'missing-func-info',
    errno: 'EINVAL',
    message: 'missing btf func_info',
  });
});

test('a callback may be loaded and never used', () => {
  const result = verifyAssembly(`
    r2 = subprog[body]
    r0 = 0
    exit
  body:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a callback cannot change the key that it is given', () => {
  const result = verifyAssembly(`
    r1 = map[hash]
    r2 = subprog[visit]
    r3 = 0
    r4 = 0
    call bpf_for_each_map_elem
    exit
  visit:
    *(u32 *)(r2 + 0) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'read-only-memory',
    errno: 'EACCES',
    message: 'write to change key R2 not allowed',
  });
});

test("a key has its map's size", () => {
  const result = verifyAssembly(`
    r1 = map[hash]
    r2 = subprog[visit]
    r3 = 0
    r4 = 0
    call bpf_for_each_map_elem
    exit
  visit:
    r1 = *(u64 *)(r2 + 0)
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map key, key_size=4 off=0 size=8\nR2 min value is outside of the allowed memory range',
  });
});

test("a timer's callback has a stack of its own, and may set itself again", () => {
  const result = verifyAssembly(
    `
      *(u8 *)(r10 - 512) = 0
      ${valueOf('timers')}
      r1 = r0
      r2 = subprog[fire]
      call bpf_timer_set_callback
      r0 = 0
      exit
    fire:
      *(u8 *)(r10 - 512) = 0
      r1 = r3
      r2 = subprog[fire]
      call bpf_timer_set_callback
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 24 insns (limit 1000000) max_states_per_insn 0 total_states 2 peak_states 2 mark_read 1',
  );
  expect(stackDepthsOf(result)).toEqual([512, 512]);
});

test("a timer's callback returns 0", () => {
  const result = verifyAssembly(
    `
      ${valueOf('timers')}
      r1 = r0
      r2 = subprog[fire]
      call bpf_timer_set_callback
      r0 = 0
      exit
    fire:
      r0 = 1
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'return-range',
    errno: 'EINVAL',
    message: 'At async callback return the register R0 has smin=1 smax=1 should have been in [0, 0]',
  });
});
