import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { drybpf, fixture, jsonLines, scratch } from './support.js';

const [before, after] = [fixture('old.csv'), fixture('new.csv')];
const stat = (...args) => drybpf(['stat', ...args]);

// veristat.txt is what Linux 6.12's veristat printed for each `$` line.
const recorded = readFileSync(fixture('veristat.txt'), 'utf8')
  .split(/^\$ /m)
  .slice(1)
  .map((block) => [block.slice(0, block.indexOf('\n')), block.slice(block.indexOf('\n') + 1)]);

test.each(recorded)('prints what veristat prints for %s', async (line, out) => {
  const args = line.split(' ').map((arg) => (arg.endsWith('.csv') ? fixture(arg) : arg));
  expect(await stat(...args)).toEqual({ status: 0, out, err: '' });
});

test('replay merges several files and standard input', async () => {
  const path = scratch({ 'a.csv': 'file,prog,insns\nb.o,x,2\n' });
  const result = await drybpf(['stat', '-R', path('a.csv'), '-', '-o', 'json'], {
    input: 'insns,prog,file\n1,y,a.o',
  });
  expect(jsonLines(result.out)).toEqual([
    { file_name: 'a.o', prog_name: 'y', total_insns: 1 },
    { file_name: 'b.o', prog_name: 'x', total_insns: 2 },
  ]);
});

test('filters come from a file, in UTF-16 too', async () => {
  const list = Buffer.from('\ufeff# ours\r\n\r\n  tracer*  \r\n!/retired\r\n"insns > 1000"\r\n', 'utf16le');
  const { out } = await stat('-R', before, '-o', 'csv', '-e', 'prog', '-f', `@${scratch({ list })('list')}`);
  expect(out).toBe('prog_name\non_exit\n');
});

test('a comparison as Markdown', async () => {
  expect((await stat('-C', before, after, '-o', 'markdown', '-e', 'prog,insns', '-f', 'forward')).out).toBe(
    '| Program | Insns (A) | Insns (B) | Insns (DIFF) |\n| --- | ---: | ---: | ---: |\n| forward | 3200 | 3900 | +700 (+21.88%) |\n',
  );
});

describe('the gate', () => {
  test('fails on a new rejection', async () => {
    expect(await stat('-R', after, '--baseline', before)).toMatchObject({
      status: 1,
      err: 'drybpf: regression: tracer.bpf.o/on_exec: verdict went from success to failure\n',
    });
  });

  test.each([
    ['21%', 1],
    ['22%', 0],
    ['22%,peak_states=4%', 1],
  ])('with --max-regression %s exits %i', async (limit, status) => {
    expect((await stat('-C', before, after, '-f', 'forward', '--max-regression', limit)).status).toBe(status);
  });

  test('sees the rows that a numeric filter or -n hides', async () => {
    expect((await stat('-R', after, '--baseline', before, '-n', '1', '-f', 'insns<10')).status).toBe(1);
  });
});

test.each([
  [['-C', before], '-C takes two CSV files'],
  [['-C', '-R', before], 'cannot be used with'],
  [['-R', before, '-v', '-q'], 'cannot be used with'],
  [['-R', before, '-e', 'speed'], "unknown stat 'speed'"],
  [['-R', before, '-o', 'xml'], 'Allowed choices are table, csv, json, markdown'],
  [['-R', before, '-n', 'few'], 'Expected a whole number'],
  [['-R', before, '-f', 'insns>many'], "'insns>many': 'many' is not a whole number"],
  [['-R', before, '--max-regression', '5%'], 'needs --baseline'],
  [['-C', before, after, '--max-regression', '5'], 'write it as 10%'],
  [['-R', 'absent.csv'], 'absent.csv: no such file or directory'],
])('%j is bad usage', async (args, message) => {
  expect(await stat(...args)).toEqual({ status: 2, out: '', err: expect.stringContaining(message) });
});

test('an error in a filter file has its line', async () => {
  const path = scratch({ list: 'a*\n\nspeed>1\n' })('list');
  expect((await stat('-R', before, '-f', `@${path}`)).err).toContain(`${path}:3: unknown stat 'speed'`);
});

test('files with different columns are compared only on those that both have', async () => {
  const short = scratch({ 'a.csv': 'file,prog,insns\nrouter.bpf.o,drop,16\n' })('a.csv');
  expect((await stat('-C', short, after)).err).toContain(`${short} has no verdict column`);
  expect((await stat('-R', short, after)).err).toContain('have different columns');
  expect((await stat('-C', short, after, '-e', 'prog,insns', '-o', 'csv')).out).toContain(
    'drop,16,33,+17 (+106.25%)',
  );
});

test('-V prints the version', async () => {
  expect(await stat('-V')).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^drybpf stat v\d+\.\d+\.\d+\n$/),
  });
});

test('a column that is no stat is left out, with a note', async () => {
  expect(await drybpf(['stat', '-R', '-', '-o', 'json'], { input: 'file,Remarks,prog\na.o,slow,p' })).toEqual(
    {
      status: 0,
      out: '{"file_name":"a.o","prog_name":"p"}\n',
      err: "drybpf: note: stdin: the column 'Remarks' is no stat, and is left out\n",
    },
  );
});
