import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { workloads } from '../src/generated.js';
import { median, medians } from '../src/measure.js';

test('a median is the middle value, or between the two', () => {
  expect([median([9, 1, 2]), median([10, 1, 2, 4])]).toEqual([2, 3]);
});

test('measurements take turns', () => {
  let clock = 0;
  expect(medians(3, [() => clock++, () => clock++])).toEqual([2, 3]);
});

test.each(Object.entries(workloads(1000)))('the %s workload is verified to its end', (_, source) => {
  const result = verifyAssembly(source);
  expect(result).toBeAccepted();
  expect(result.statistics.insns).toBeGreaterThan(300);
});
