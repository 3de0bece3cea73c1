import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import {
  accepted,
  drybpf,
  fixture,
  jsonLines,
  mixed,
  rejected,
  renamed,
  scratch,
  settings,
  start,
} from './support.js';

const verify = (...args) => drybpf(['verify', ...args]);
const results = async (...args) => jsonLines((await verify('--json', ...args)).out);

test('an accepted program has one line', async () => {
  expect(await verify(accepted)).toEqual({
    status: 0,
    out: `${accepted}/count_packets: accepted (25 instructions processed)\n`,
    err: '',
  });
});

test("a rejection has the source line and the kernel's message", async () => {
  expect(await verify(rejected)).toEqual({
    status: 1,
    out: expect.stringMatching(
      /count_by_interface: rejected \(EACCES\)\n[^]*19 \| +\*count \+= 1;[^]*R0 invalid mem access 'map_value_or_null'/,
    ),
    err: '',
  });
});

test("a program that the loader refuses has libbpf's message", async () => {
  const { out } = await verify(mixed);
  expect(out).toMatch(/homeless: rejected before the verifier \(ESRCH\)\n.*no_such_function/);
  expect(out).toMatch(/\n4 programs: 1 accepted, 3 rejected\n/);
});

test('--json has a line for each program', async () => {
  expect(await results(mixed, '-p', 'good', '-p', 'b*')).toMatchObject([
    {
      file: mixed,
      prog: 'good',
      section: 'xdp',
      type: 'xdp',
      verdict: 'success',
      errno: 0,
      stats: { total_insns: 7 },
    },
    {
      prog: 'bad',
      verdict: 'failure',
      errno: 13,
      stage: 'verifier',
      insn: 1,
      source: { line: 18 },
      log: expect.stringMatching(/^invalid access to packet[^]*\nprocessed 2 insns/),
    },
  ]);
});

test('-l 1 logs the path that failed, and -l 2 every path', async () => {
  expect((await verify('-l', '1', rejected)).out).toContain('7: (79) r1 = *(u64 *)(r0 +0)\n');
  expect((await verify('-l', '1', accepted)).out).not.toContain('(95) exit');
  expect((await verify('-l', '2', accepted)).out).toContain('(95) exit');
  expect(await results('-l', '2', '--log-size', '128', '--log-fixed', accepted)).toMatchObject([
    { errno: 28, log: expect.stringMatching(/^func#0/) },
  ]);
});

describe('inputs', () => {
  test('a bad file gets one line, and the others are still verified', async () => {
    const path = scratch({
      'a.c': readFileSync(fixture('mixed.bpf.c')),
      'cut.o': readFileSync(mixed).subarray(0, 200),
      empty: '',
    });
    const bad = [path('a.c'), path('cut.o'), path('empty'), path('absent.o')];
    const { status, out, err } = await verify(...bad, rejected);
    expect(status).toBe(2);
    expect(out).toContain('count_by_interface: rejected');
    expect(err.split('\n').slice(0, -1)).toEqual(
      bad.map((file) => expect.stringContaining(`drybpf: ${file}: `)),
    );
    expect(err).toContain('C source');
  });

  test('standard input', async () => {
    const { out } = await drybpf(['verify', '-'], { input: readFileSync(accepted) });
    expect(out).toMatch(/^stdin\/count_packets: accepted/);
  });

  test('a folder gives the objects in and below it, whatever their names', async () => {
    const object = readFileSync(accepted);
    const path = scratch({
      'b.bpf.o': object,
      'a/probe': object,
      'notes.txt': 'x',
      'node_modules/c.o': object,
    });
    expect((await results(path())).map(({ file }) => file)).toEqual([path('a/probe'), path('b.bpf.o')]);
    expect(await verify(scratch()())).toMatchObject({
      status: 2,
      err: expect.stringContaining('no BPF object'),
    });
  });

  test('an object in a skeleton header', async () => {
    const bytes = [...readFileSync(accepted)]
      .map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`)
      .join('');
    const header = `static inline const void *counter__elf_bytes(size_t *sz)\n{\n\tstatic const char data[] = "\\\n${bytes}";\n}\n`;
    expect(await results(scratch({ 'counter.skel.h': header })('counter.skel.h'))).toMatchObject([
      { object: expect.any(String), prog: 'count_packets', verdict: 'success' },
    ]);
  });

  test('control characters in an object do not reach the terminal', async () => {
    const bytes = renamed(
      renamed(readFileSync(rejected), 'count_by', '\x1b[2J\nby_'),
      '*count +=',
      '\x1b[31m cou',
    );
    const { out } = await verify('-l', '1', scratch({ 'a.o': bytes })('a.o'));
    expect(out).toContain('\\x1b[2J\\x0aby_');
    expect(out).not.toContain('\x1b');
  });
});

describe('options', () => {
  const untyped = fixture('untyped.bpf.o');
  test.each([
    [settings, 'by_preset', 0, ['-G', ' config . mode = RECKLESS'], 1],
    [settings, 'by_map_size', 0, ['--map', 'scratch.value_size=15'], 1],
    [settings, 'by_alignment', 0, ['--strict-alignment'], 1],
    [settings, 'by_alignment', 0, ['--strict-alignment', '--any-alignment'], 0],
    [settings, 'by_privilege', 0, ['--caps', 'none'], 1],
    [settings, 'by_privilege', 0, ['--caps', 'CAP_BPF, perfmon'], 0],
    [accepted, 'count_packets', 0, ['--caps', 'bpf,perfmon'], 1],
    [accepted, 'count_packets', 0, ['--kernel', '6.12', '--strict'], 0],
    [fixture('cpus.bpf.o'), 'by_cpu', 1, ['--cpus', '16'], 0],
    [fixture('tail_call.bpf.o'), 'entry', 1, ['--together'], 0],
    [untyped, 'no_type', 1, ['--type', 'xdp'], 0],
    [untyped, 'no_target', 1, ['--attach-to', 'vfs_read'], 0],
  ])('%$: the verdict follows the option', async (file, program, without, args, status) => {
    expect((await verify(file, '-p', program)).status).toBe(without);
    expect((await verify(file, '-p', program, ...args)).status).toBe(status);
  });

  test('an unknown section says which option to use', async () => {
    expect((await verify(untyped, '-p', 'no_type')).out).toContain('--type');
  });

  test('in a batch, a preset or an override must fit at least one object', async () => {
    const fitting = ['-G', 'config.limits[1][2] = -1', '--map', 'scratch.max_entries=2'];
    expect(await verify(accepted, settings, ...fitting)).toMatchObject({ status: 0, err: '' });
    expect(await verify(accepted, settings, '-G', 'cofnig.flag=1')).toMatchObject({
      status: 2,
      err: "drybpf: no object has the variable 'cofnig'\n",
    });
  });

  test.each([
    [[], "missing required argument 'file'"],
    [[accepted, '--fast'], "unknown option '--fast'"],
    [[accepted, '-l', '3'], 'from 0 to 2'],
    [[accepted, '--cpus', '0'], 'from 1 to 8192'],
    [[accepted, '--caps', 'root'], "unknown capability 'root'"],
    [[accepted, '--kernel', '2.6'], 'neither a bundled kernel'],
    [[accepted, '--kernel', fixture('')], 'not a kernel snapshot'],
    [[accepted, '--plugin', './absent.mjs'], 'plugin ./absent.mjs'],
    [[accepted, '--type', 'teapot'], 'teapot'],
    [[accepted, '-p', 'absent'], 'no program matches absent'],
    [[settings, '-G', 'config.limits[2][0]=1'], 'limits'],
    [['-', '-'], 'only once'],
    [['-', '--watch'], 'not standard input'],
  ])('bad usage %$ exits 2', async (args, message) => {
    expect(await verify(...args)).toEqual({ status: 2, out: '', err: expect.stringContaining(message) });
  });
});

describe('plugins', () => {
  const kfunc = fixture('kfunc.bpf.o');
  const plugin = (admit) =>
    scratch({
      'plugin.mjs': `export default { kind: 'kfunc-set', programTypes: 'all', kfuncs: { bpf_rcu_read_lock: { admit: ${admit} } } };`,
    })('plugin.mjs');

  test('unsupported exits 3, which a rejection and a bad file outrank', async () => {
    const args = [kfunc, '--plugin', plugin("(_, reporter) => reporter.unsupported('a lock')")];
    expect(await verify(...args)).toMatchObject({
      status: 3,
      out: expect.stringContaining('locks: unsupported: a lock'),
    });
    expect((await verify(rejected, ...args)).status).toBe(1);
    expect((await verify('absent.o', rejected, ...args)).status).toBe(2);
  });

  test("a bug in one program's verification does not lose the others", async () => {
    const { status, out, err } = await verify(
      '--json',
      kfunc,
      '--plugin',
      plugin("() => { throw new Error('oops'); }"),
    );
    expect(jsonLines(out).map(({ verdict }) => verdict)).toEqual(['success', 'unsupported', 'success']);
    expect(err).toContain('locks: internal error: Error: oops');
    expect(status).toBe(70);
  });

  test('a module that exports no model is refused', async () => {
    const path = scratch({ 'plugin.mjs': 'export const models = [];' })('plugin.mjs');
    expect((await verify(kfunc, '--plugin', path)).err).toContain('its default export must be a model');
  });
});

test('a terminal gets colour and a progress bar', async () => {
  const terminal = Object.assign(new PassThrough(), { isTTY: true, columns: 80 });
  const { out } = await drybpf(['verify', accepted, rejected], { colour: true, terminal });
  expect(out).toContain('\x1b[32maccepted');
  expect(terminal.read().toString()).toContain('1/2 files');
});

test('--watch verifies an object again when it is rewritten or replaced, and one in a folder made anew', async () => {
  const path = scratch({ 'a.o': readFileSync(accepted), 'more/b.o': readFileSync(accepted) });
  const stop = new AbortController();
  const { output, finished } = start(['verify', '--watch', path('a.o'), path('more')], {
    signal: stop.signal,
  });
  const shown = (text) => vi.waitFor(() => expect(output.out).toContain(text), { timeout: 20_000 });

  await shown('2 programs: 2 accepted');
  writeFileSync(path('a.o'), readFileSync(rejected));
  await shown('a.o/count_by_interface: rejected');
  writeFileSync(path('a.tmp'), readFileSync(mixed));
  renameSync(path('a.tmp'), path('a.o'));
  await shown('a.o/good: accepted');
  rmSync(path('more'), { recursive: true });
  mkdirSync(path('more'));
  writeFileSync(path('more/c.o'), readFileSync(accepted));
  await shown('c.o/count_packets: accepted');
  stop.abort();
  expect(await finished).toBe(0);
});
