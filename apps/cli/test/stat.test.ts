// The counts here are those of Linux 6.12's veristat for the same objects.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  accepted,
  drybpf,
  example,
  fixture,
  jsonLines,
  mixed,
  rejected,
  renamed,
  scratch,
  settings,
} from './support.js';

const stat = (...args) => drybpf(['stat', ...args]);
const csv = async (...args) => (await stat('-o', 'csv', ...args)).out.split('\n').slice(1, -1);
const tree = example('process_tree');

test("prints veristat's table, and exits 0 whatever the verdicts", async () => {
  const { status, out } = await stat(mixed, accepted, '-e', 'file,prog,verdict,insns,states,peak_states');
  expect(status).toBe(0);
  expect(out).toBe(`Processing 'mixed.bpf.o'...
Using guessed program type 'xdp' for mixed.bpf.o/replacement...
Processing 'packet_counter.bpf.o'...
File                  Program        Verdict  Insns  States  Peak states
--------------------  -------------  -------  -----  ------  -----------
mixed.bpf.o           bad            failure      2       0            0
mixed.bpf.o           good           success      7       0            0
mixed.bpf.o           homeless       failure      0       0            0
mixed.bpf.o           replacement    success      3       0            0
packet_counter.bpf.o  count_packets  success     25       2            2
--------------------  -------------  -------  -----  ------  -----------
Done. Processed 2 files, 5 programs. Skipped 0 files, 0 programs.
`);
});

test('-q leaves only the table', async () => {
  expect((await stat('-q', mixed)).out).toMatch(
    /^File +Program +Verdict +Duration \(us\) +Insns +States +Peak states\n/,
  );
});

test("the default CSV has the columns that every veristat reads, and 'all' those of 0.5", async () => {
  const common =
    'file_name,prog_name,verdict,duration,total_insns,total_states,peak_states,max_states_per_insn,max_mark_read_len';
  expect((await stat('-o', 'csv', tree)).out).toMatch(
    new RegExp(`^${common}\nprocess_tree.bpf.o,report_ancestors,success,\\d+,74,4,4,1,3\n$`),
  );
  const [header, row] = (await stat('-o', 'csv', '-e', 'all', mixed, '-f', 'good')).out.split('\n');
  expect(header).toBe(`${common},prog_size,prog_size_jited,prog_type,attach_type,stack_depth,mem_peak`);
  expect(row).toMatch(/,7,0,xdp,xdp,0,0$/);
  expect(await csv('-e', 'stack', accepted)).toEqual(['8']);
});

test('counts what the filters skip, without opening a file that they exclude', async () => {
  const { out, err } = await stat('-v', '-f', 'mixed*/good', mixed, 'absent.o');
  expect(out).toContain("Skipping 'absent.o' due to filters...\n");
  expect(out).toContain('Done. Processed 1 files, 1 programs. Skipped 1 files, 3 programs.\n');
  expect(err).toBe('');
});

test('passes over a bad file, unless it is a gate', async () => {
  const result = await stat('absent.o', accepted);
  expect(result).toMatchObject({ status: 0, err: 'drybpf: absent.o: no such file or directory\n' });
  expect(result.out).toContain('Skipped 1 files');
  expect((await stat('absent.o', accepted, '--baseline', fixture('old.csv'))).status).toBe(2);
});

test('-v prints the log at level 1, and -vl2 at level 2', async () => {
  expect((await stat('-v', '-f', 'bad', mixed)).out).toMatch(
    /PROCESSING .*mixed.bpf.o\/bad, DURATION US: \d+, VERDICT: failure, VERIFIER LOG:\n0: R1=ctx\(\) R10=fp0\n[^]*mark_read 0\n\nFile/,
  );
  expect((await stat('-vl2', '-f', 'good', mixed)).out).toContain('VERIFIER LOG:\nfunc#0 @0\nfunc#1 @4\n');
});

test('-v and -d tell what the loader found', async () => {
  expect((await stat('-v', '-f', 'homeless', mixed)).err).toContain('no_such_function');
  expect((await stat('-d', '-f', 'good', mixed)).err).toContain(
    "good: section 'xdp', type xdp, 7 instructions",
  );
});

test('a log that outgrows --log-size fails the load, and keeps its end or, if fixed, its start', async () => {
  const args = ['-vl2', '--log-size', '200', '-f', 'good', mixed];
  expect((await stat(...args)).out).toMatch(
    /VERDICT: failure, VERIFIER LOG:\n(?!func#0)[^]*processed 7 insns/,
  );
  expect((await stat(...args, '--log-fixed')).out).toMatch(/VERIFIER LOG:\nfunc#0(?![^]*processed 7 insns)/);
});

test('-t checkpoints at every chance, and -r changes nothing in a sound program', async () => {
  const args = ['-e', 'verdict,insns,states', '-f', 'by_checkpoints', settings];
  expect(await csv(...args)).toEqual(['success,19,2']);
  expect(await csv('-t', ...args)).toEqual(['success,18,6']);
  expect(await csv('-r', ...args)).toEqual(['success,19,2']);
});

test('-S ranks source lines', async () => {
  expect((await stat('-q', '-S', '1', '-f', 'good', mixed)).out).toMatch(
    /^Top source lines \(good\):\n {4}2: \(mixed.bpf.c:12\)\treturn twice\(ctx->rx_queue_index\) & 2; \n\nFile/,
  );
});

test('objects and presets come from @files', async () => {
  const path = scratch({
    objects: `\ufeff# ours\r\n${tree}\r\n\r\n"${accepted}"\r\n`,
    presets: ' depth = 20 \r\n',
  });
  expect(await csv('-e', 'prog,verdict', `@${path('objects')}`, '-G', `@${path('presets')}`)).toEqual([
    'count_packets,success',
    'report_ancestors,failure',
  ]);
});

test('a preset that fits nothing is an error', async () => {
  expect(await stat('-q', accepted, '-G', 'dept=1')).toMatchObject({
    status: 2,
    err: expect.stringContaining('dept'),
  });
});

test('the shards of a set replay as the whole', async () => {
  const path = scratch();
  const columns = ['-o', 'csv', '-e', 'file,prog,verdict,insns'];
  const objects = [mixed, accepted, rejected];
  const parts = [];
  for (const part of [1, 2, 3, 4]) {
    parts.push(path(`${part}.csv`));
    writeFileSync(parts.at(-1), (await stat(...columns, '--shard', `${part}/4`, ...objects.reverse())).out);
  }
  expect((await stat('-R', ...columns, ...parts)).out).toBe((await stat(...columns, ...objects)).out);
  expect((await stat('--shard', '0/2', mixed)).err).toContain('I from 1 to N');
});

test('the gate fails on growth past the limit', async () => {
  const baseline = scratch({ 'old.csv': (await stat('-o', 'csv', tree)).out })('old.csv');
  const gate = (preset) => stat('-q', tree, '-G', preset, '--baseline', baseline, '--max-regression', '10%');
  expect(await gate('depth=8')).toMatchObject({ status: 0, err: '' });
  expect(await gate('depth=16')).toMatchObject({
    status: 1,
    err: expect.stringContaining('total_insns went from 74 to'),
  });
});

test('a name from an object stays text in every format', async () => {
  const path = scratch({
    '=a.o': renamed(readFileSync(rejected), 'count_by_interface', '\x1b[2J|<b>,name_here'),
  })('=a.o');
  const row = async (format) => (await stat('-q', '-o', format, '-e', 'file,prog', path)).out;
  expect(await row('table')).toContain('=a.o  \\x1b[2J|<b>,name_here');
  expect(await row('csv')).toContain(`'=a.o,"\\x1b[2J|<b>,name_here"`);
  expect(await row('markdown')).toContain('\\\\x1b\\[2J\\|\\<b\\>,name');
  expect(jsonLines(await row('json'))).toEqual([{ file_name: '=a.o', prog_name: '\x1b[2J|<b>,name_here' }]);
});
