import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { describeRegister, type Difference, type Snapshot } from '../../src/index.js';
import { traceOf } from '../results.js';
import { EVERY_STATE, UNPRIVILEGED } from '../snippets.js';

const TWO_PATHS = `
  call bpf_get_prandom_u32
  r6 = 1
  if r0 == 0 goto +1
  r6 = 2
  r0 = r6
  exit
`;

test('each instruction processed is a step, and a drop in depth shows where a path forked', () => {
  const steps: string[] = [];
  const step = (insn: number, depth: number) => steps.push(`${insn}@${depth}`);
  const result = verifyAssembly(TWO_PATHS, { ...EVERY_STATE, observer: { step } });
  expect(steps.join(' ')).toBe('0@0 1@1 2@2 3@3 4@4 5@5 4@3');
  expect(result.statistics?.insns).toBe(steps.length);
});

test('a snapshot is the machine before the instruction, and does not change later', () => {
  const snapshots: Snapshot[] = [];
  verifyAssembly(TWO_PATHS, { observer: { step: (_insn, _depth, snapshot) => snapshots.push(snapshot()) } });
  const values = snapshots.slice(2).map(({ frames }) => describeRegister(frames[0].registers[6]));
  expect(values).toEqual(['1', '1', '2', '2', '1', '1']);
});

test('a snapshot says whether its path is speculative', () => {
  const speculative: boolean[] = [];
  verifyAssembly('r0 = 0\nif r0 == 0 goto +1\nexit\nexit', {
    ...UNPRIVILEGED,
    observer: { step: (_insn, _depth, snapshot) => speculative.push(snapshot().speculative) },
  });
  expect(speculative).toEqual([false, false, false, true]);
});

test.each([
  ['r6', { frame: 0, register: 6 }],
  ['*(u64 *)(r10 - 16)', { frame: 0, slot: 1 }],
])('a miss names %s as what kept two states apart', (place, difference) => {
  const misses: [number, Difference][] = [];
  const source = `
    call bpf_get_prandom_u32
    ${place} = 0
    if r0 == 0 goto +1
    ${place} = r10
    r1 = ${place}
    exit
  `;
  verifyAssembly(source, { ...EVERY_STATE, observer: { miss: (...miss) => misses.push(miss) } });
  expect(misses).toEqual([[4, difference]]);
});

test('an observer changes nothing', () => {
  const observed = verifyAssembly(TWO_PATHS, { log: 2, observer: { step: (_insn, _depth, take) => take() } });
  expect(traceOf(observed)).toEqual(traceOf(verifyAssembly(TWO_PATHS, { log: 2 })));
});
