import { stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { stackDepthsOf, traceOf } from '../results.js';
import { index, TC } from '../snippets.js';

test('a bounded loop is followed turn by turn', () => {
  const result = verifyAssembly(`
    r0 = 0
  again:
    r0 += 1
    if r0 < 100 goto again
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 202 insns (limit 1000000) max_states_per_insn 4 total_states 6 peak_states 6 mark_read 1',
  );
});

test("a loop's counter may index a value", () => {
  const result = verifyAssembly(`
    r6 = 0
  again:
    ${index('r6')}
    r6 += 1
    if r6 < 64 goto again
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('one turn too many is found', () => {
  const result = verifyAssembly(`
    r6 = 0
  again:
    ${index('r6')}
    r6 += 1
    if r6 <= 64 goto again
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 min value is outside of the allowed memory range',
  });
});

test('a loop that changes nothing never ends', () => {
  const result = verifyAssembly(`
    r0 = 0
  again:
    if r0 == 0 goto again
    exit
  `);
  expect(result).toBeRejected({
    code: 'infinite-loop',
    errno: 'EINVAL',
    message:
      'infinite loop detected at insn 1\ncur state: R0=0 R1=ctx() R10=fp0\nold state: R0_rw=P0 R1=ctx() R10=fp0',
  });
});

test('a loop that waits for chance may never end', () => {
  const result = verifyAssembly(`
  again:
    call bpf_get_prandom_u32
    if r0 != 0 goto again
    exit
  `);
  expect(result).toBeRejected({
    code: 'infinite-loop',
    errno: 'EINVAL',
    message:
      'infinite loop detected at insn 1\ncur state: R0_w=scalar() R10=fp0\nold state: R0_rw=scalar() R10=fp0',
  });
});

test('may_goto ends any loop, and takes a slot of its own', () => {
  const result = verifyAssembly(`
    r0 = 0
  again:
    may_goto done
    goto again
  done:
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 5 insns (limit 1000000) max_states_per_insn 0 total_states 1 peak_states 1 mark_read 1',
  );
  expect(stackDepthsOf(result)).toEqual([8]);
});

test('a counter that nothing depends on is widened', () => {
  const result = verifyAssembly(
    `
      r0 = 0
    again:
      may_goto done
      r0 += 1
      goto again
    done:
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toEqual([
    'func#0 @0',
    '0: R1=ctx() R10=fp0',
    '0: (b7) r0 = 0                        ; R0=0',
    '1: (e5) may_goto pc+2',
    '4: (95) exit',
    'from 1 to 2: R0=0 R1=ctx() R10=fp0',
    '2: R0=0 R1=ctx() R10=fp0',
    '2: (07) r0 += 1                       ; R0_w=1',
    '3: (05) goto pc-3',
    '1: (e5) may_goto pc+2',
    '4: (95) exit',
    'from 1 to 2: R0=scalar() R1=ctx() R10=fp0',
    '2: R0=scalar() R1=ctx() R10=fp0',
    '2: (07) r0 += 1                       ; R0_w=scalar()',
    '3: (05) goto pc-3',
    '1: (e5) may_goto pc+2',
    '4: (95) exit',
    'from 1 to 2: R0=scalar() R1=ctx() R10=fp0',
    '2: R0=scalar() R1=ctx() R10=fp0',
    '2: (07) r0 += 1                       ; R0_w=scalar()',
    '3: (05) goto pc-3',
    '1: safe',
  ]);
});

test('a spilled counter is widened too', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = 0
  again:
    may_goto done
    r1 = *(u64 *)(r10 - 8)
    r1 += 1
    *(u64 *)(r10 - 8) = r1
    goto again
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 23 insns (limit 1000000) max_states_per_insn 2 total_states 3 peak_states 3 mark_read 1',
  );
});

test('a counter that a check depends on is not widened', () => {
  const result = verifyAssembly(`
    r6 = 0
  again:
    may_goto done
    ${index('r6')}
    r6 += 1
    goto again
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 min value is outside of the allowed memory range',
  });
});

test('what a later turn changes is seen by the code after the loop', () => {
  const result = verifyAssembly(`
    r6 = 0
    r7 = 0
  again:
    may_goto done
    r6 = r7
    r7 = 1
    goto again
  done:
    if r6 == 0 goto +1
    r0 = r5
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});

test('nested loops converge', () => {
  const result = verifyAssembly(`
    r6 = 0
  outer:
    may_goto done
    r7 = 0
  inner:
    may_goto outer
    r7 += 1
    r6 += 2
    goto inner
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 42 insns (limit 1000000) max_states_per_insn 4 total_states 9 peak_states 9 mark_read 3',
  );
});

test("an iterator's loop converges whatever its length", () => {
  const result = verifyAssembly(
    `
      r7 = 0
      ${stackPointer('r6', -8)}
      r1 = r6
      r2 = 0
      r3 = 1000000
      call bpf_iter_num_new
    again:
      r1 = r6
      call bpf_iter_num_next
      if r0 == 0 goto done
      r7 += 1
      goto again
    done:
      r1 = r6
      call bpf_iter_num_destroy
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 39 insns (limit 1000000) max_states_per_insn 2 total_states 4 peak_states 4 mark_read 2',
  );
});
