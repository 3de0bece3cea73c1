import { expect, onTestFinished, test, vi } from 'vitest';
import { schedule } from '../src/schedule.js';

vi.mock('../src/run-test.js', () => ({
  runTest({ milliseconds }) {
    vi.advanceTimersByTime(milliseconds);
    return 'here';
  },
}));
vi.mock('../src/pool.js', () => ({
  runInPool: (tests, _, threads) => tests.map(() => `${threads} threads`),
}));

test.each([
  ['a slow start and little after it', 8, [1100, 10, 10], ['here', 'here', 'here']],
  ['one test left', 8, [9000, 9000], ['here', 'here']],
  ['no workers', undefined, [9000, 9000, 9000], ['here', 'here', 'here']],
  ['long tests', 8, [9000, 9000, 9000], ['here', '2 threads', '2 threads']],
  ['many tests', 3, Array(12).fill(500), ['here', 'here', ...Array(10).fill('3 threads')]],
])('where tests run with %s', async (_, workers, durations, expected) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const tests = durations.map((milliseconds) => ({ milliseconds }));
  const places = [];
  for await (const place of schedule(tests, { plugins: [] }, {}, { workers, debug() {} })) places.push(place);
  expect(places).toEqual(expected);
});
