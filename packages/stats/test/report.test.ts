import { expect, test } from 'vitest';
import {
  EMPTY_ROW,
  findRegressions,
  formatComparison,
  formatResults,
  formatTopSourceLines,
  parseColumns,
  parseGrowthLimits,
  parseSortKeys,
  STATS,
} from '../src/index.js';

const results = (...rows) => ({
  stats: STATS,
  rows: rows.map((row) => ({ ...EMPTY_ROW, file_name: 'a.o', prog_name: 'p', verdict: 'success', ...row })),
});
const csv = (columns) => ({ format: 'csv', columns: parseColumns(columns) });

test.each([
  [32, 33, '+1 (+3.12%)'],
  [32, 35, '+3 (+9.38%)'],
  [100000, 99999, '-1 (-0.00%)'],
  [0, 0, '+0 (+0.00%)'],
  [0, 9, '+9 (+100.00%)'],
])("%i to %i is rounded as C's printf does", (before, after, change) => {
  const text = formatComparison(
    results({ total_insns: before }),
    results({ total_insns: after }),
    csv('insns'),
  );
  expect(text.split('\n')[1]).toBe(`${before},${after},${change}`);
});

test('unsupported is named, except in CSV, where veristat must be able to read it', () => {
  const unsupported = results({ verdict: 'unsupported' });
  expect(formatResults(unsupported)).toContain('unsupported');
  expect(formatResults(unsupported, csv('verdict'))).toBe('verdict\nfailure\n');
});

test("results with veristat 0.5's stats get its table, with a jited size only if there is one", () => {
  expect(formatResults(results({}))).toMatch(
    /^File +Program +Verdict +Duration \(us\) +Insns +States +Program size\n/,
  );
  expect(formatResults(results({ prog_size_jited: 9 }))).toContain('Program size  Jited size\n');
});

test("program types sort by the kernel's numbers, and compare as words", () => {
  const types = results({ prog_type: 'kprobe' }, { prog_type: 'xdp' }, { prog_type: 'socket_filter' });
  expect(formatResults(types, { ...csv('prog_type'), sort: parseSortKeys('prog_type^') })).toBe(
    'prog_type\nsocket_filter\nkprobe\nxdp\n',
  );
  expect(formatComparison(results({ prog_type: 'xdp' }), types, csv('prog_type'))).toContain(
    'xdp,kprobe,MISMATCH\nN/A,xdp,N/A\n',
  );
});

test('a comparison as JSON', () => {
  const options = { format: 'json', columns: parseColumns('prog,insns') };
  const text = formatComparison(
    results({ total_insns: 8 }),
    results({ total_insns: 10 }, { prog_name: 'q' }),
    options,
  );
  expect(text).toBe(
    '{"prog_name":"p","total_insns":{"a":8,"b":10,"diff":2,"pct":25}}\n{"prog_name":"q","total_insns":{"a":null,"b":0}}\n',
  );
});

test.each([
  [{ total_insns: 100 }, { total_insns: 110 }, []],
  [{ total_insns: 100 }, { total_insns: 111 }, ['total_insns']],
  [{ total_states: 0 }, { total_states: 1 }, ['total_states']],
  [{}, { verdict: 'unsupported' }, ['verdict']],
  [{}, { prog_name: 'new', verdict: 'failure' }, ['verdict']],
  [{}, { prog_name: 'new', total_insns: 999 }, []],
  [{ verdict: 'failure' }, { verdict: 'failure', total_insns: 999 }, []],
  [{ verdict: 'failure' }, { total_insns: 999 }, []],
])('from %j to %j, a gate of 10 percent finds %j', (before, after, stats) => {
  expect(
    findRegressions(results(before), results(after), parseGrowthLimits('10%')).map(({ stat }) => stat),
  ).toEqual(stats);
});

test('a gate refuses a baseline that lacks its figures', () => {
  const bare = { stats: ['file_name', 'prog_name', 'verdict'], rows: [] };
  expect(() => findRegressions(bare, results(), parseGrowthLimits('10%'))).toThrow(
    'the baseline has no total_insns',
  );
  expect(() => parseGrowthLimits('2,5%')).toThrow('is not a limit');
});

test('source lines are ranked by visits, then by text', () => {
  const log = '; b @ x.c:2\n0: exit\n; a@b @ x.c:1\n; c\n; c\n';
  expect(formatTopSourceLines('p', log, 2)).toBe('Top source lines (p):\n    2: c\n    1: (x.c:1)\ta@b \n\n');
});
