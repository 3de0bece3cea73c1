import { assemble } from '@drybpf/isa';
import { RETURN_0 } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { basicBlocks, diagnose, profileProgram, renderFoldedStacks, tracePath } from '../src/index.js';
import { assembly } from './support.js';

const NESTED = `
  r6 = 0
outer:
  r7 = 0
inner:
  call leaf
  r7 += 1
  if r7 < 4 goto inner
  r6 += 1
  if r6 < 3 goto outer
  exit
leaf:
  *(u64 *)(r10 - 24) = 0
  ${RETURN_0}`;

test('visits are counted by function and by loop, with what a loop calls', () => {
  const [report, options] = assembly(NESTED);
  const { total, functions, loops, stack, flame } = profileProgram(report, options);
  expect(total).toBe(report.statistics.insns);
  expect(functions.map(({ start, visits }) => [start, visits])).toEqual([
    [0, 47],
    [8, 36],
  ]);
  expect(loops.map(({ insn, visits, rounds }) => [insn, visits, rounds])).toEqual([
    [1, 81, 3],
    [2, 72, 12],
  ]);
  expect(stack.map(({ bytes, counted, calledAt }) => [bytes, counted, calledAt?.insn])).toEqual([
    [0, 0, undefined],
    [24, 32, 2],
  ]);
  expect(renderFoldedStacks(flame)).toMatch(/;loop at instruction 1;loop at instruction 2;[^;]+ 36\n/);
});

test('a jump backwards that closes no loop is none', () => {
  expect(profileProgram(...assembly('goto +2\nr0 = 0\nexit\ngoto -3')).loops).toEqual([]);
});

test('the register that keeps states apart is named, with where it was set', () => {
  const branch = (bit) =>
    `call bpf_get_prandom_u32\nif r0 == 0 goto +1\nr6 |= ${bit}\n${'r1 = 0\n'.repeat(8)}`;
  const source = `r6 = 0\n${[1, 2, 4, 8].map(branch).join('')}if r6 > 15 goto +1\nr0 = 0\nexit`;
  const [cause] = profileProgram(...assembly(source)).pruning[0].causes;
  expect([cause.name, cause.setAt.instruction]).toEqual(['r6', expect.stringContaining('r6')]);
});

test('a path has the states before each step, and marks what changed', () => {
  const path = tracePath(...assembly('r2 = 7\n*(u64 *)(r10 - 8) = r2\nr0 = *(u8 *)(r2 + 0)\nexit'));
  expect([...path.insns]).toEqual([0, 1, 2]);
  expect(path.step(1).frames[0].registers.filter(({ changed }) => changed)).toEqual([
    { name: 'r2', text: '7', changed: true },
  ]);
  expect(path.step(2).frames[0].stack).toEqual([{ name: 'fp-8', text: '7', changed: true }]);
  expect(() => path.step(3)).toThrow(RangeError);
});

test('a long path keeps its states only at the ends, and is still explained', () => {
  const failing = assembly(
    'r6 = 0\nr6 += 1\nif r6 < 20000 goto -2\nr2 = *(u32 *)(r1 + 0)\nr0 = *(u8 *)(r2 + 0)\nexit',
  );
  const path = tracePath(...failing);
  expect(path.insns).toHaveLength(40003);
  expect([0, 20000, 40002].map((index) => path.step(index).frames !== undefined)).toEqual([
    true,
    false,
    true,
  ]);
  expect(diagnose(...failing).code).toBe('untracked-pointer');
});

test('blocks end at jumps, and an edge out of the program is dropped', () => {
  const { instructions } = assemble('r0 = 0 ll\nif r0 == 0 goto +1\ngoto +9\nexit');
  expect(basicBlocks(instructions)).toEqual([
    { start: 0, end: 3, successors: [3, 4] },
    { start: 3, end: 4, successors: [] },
    { start: 4, end: 5, successors: [] },
  ]);
  expect(basicBlocks([])).toEqual([]);
});
