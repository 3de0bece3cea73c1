import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bounds, drybpfTest, fixtures, locks, mixed, onLock, scratch, unannotated } from './support.js';

const subtestsIn = (out) =>
  [...out.split('All error logs:')[0].matchAll(/^#(\d+\/\d+)/gm)].map(([, number]) => number).join(' ');

describe('output', () => {
  test("is test_progs'", async () => {
    expect(await drybpfTest([bounds, mixed])).toEqual({
      status: 1,
      err: '',
      out: `\
#1/1     bounds/one:OK
#1/2     bounds/one @unpriv:OK
#1/3     bounds/two, at last:OK
#1       bounds:OK
#2/1     mixed/right:OK
run_subtest:FAIL:Unexpected retval: 1 != 2
#2/2     mixed/wrong:FAIL
#2/3     mixed/elsewhere:SKIP (only for arm64)
#2       mixed:FAIL

All error logs:
run_subtest:FAIL:Unexpected retval: 1 != 2
#2/2     mixed/wrong:FAIL
#2       mixed:FAIL
Summary: 1/4 PASSED, 1 SKIPPED, 1 FAILED
`,
    });
  });

  test('a skip is counted, and is no failure', async () => {
    const { status, out } = await drybpfTest([mixed, '-d', 'mixed/wrong']);
    expect(out).toContain('#1       mixed:OK (SKIP: 1/3)\nSummary: 1/1 PASSED, 1 SKIPPED, 0 FAILED\n');
    expect(status).toBe(0);
  });

  test('-v prints every log once, -vvv at level 2', async () => {
    const { out } = await drybpfTest(['-v', mixed]);
    expect(out.match(/VERIFIER LOG:/g)).toHaveLength(2);
    expect(out).not.toMatch(/All error logs|\(95\) exit/);
    expect((await drybpfTest(['-vvv', mixed])).out).toContain('(95) exit');
  });

  test('-s prints statistics', async () => {
    expect((await drybpfTest(['-s', bounds])).out).toMatch(/processed 2 insns .*\n#1\/1 /);
  });

  test('-l and -c run nothing', async () => {
    expect(await drybpfTest(['-l', fixtures, '-b', 'lock'])).toEqual({
      status: 0,
      out: 'bounds\nmixed\n',
      err: '',
    });
    expect(await drybpfTest(['-c', fixtures])).toEqual({ status: 0, out: '3\n', err: '' });
    expect(await drybpfTest(['-c', fixtures, '-t', 'absent'])).toEqual({ status: 2, out: '0\n', err: '' });
  });

  test.each([['-j'], ['-j2'], ['-j', '2'], ['-sj'], ['--workers']])(
    '%s starts no thread for little work',
    async (...flags) => {
      const { out, err } = await drybpfTest(['--debug', ...flags, bounds, mixed]);
      expect(subtestsIn(out)).toBe('1/1 1/2 1/3 2/1 2/2 2/3');
      expect(err).toContain('#2:mixed runs in the main thread.');
    },
  );
});

describe('selection', () => {
  test.each([
    [['-n', '2'], '2/1 2/2'],
    [['-n', '1,3/2-3'], '1/2 1/3 3/2 3/3'],
    [['-n', '1/1', '-n', '2/2'], '1/1 2/2'],
    [['-t', 'ock,ix/wr'], '2/1 2/2 3/2'],
    [['-t', '/unpriv'], '1/2'],
    [['-b', 'ock,/e'], '1/3 3/1 3/2'],
    [['-a', 'bounds/one'], '1/1'],
    [['-a', '*s/*o*e'], '1/1 2/1'],
    [['-a', 'bounds', '-d', '*/*@unpriv'], '1/1 1/3'],
    [['-n', '1-2', '-d', 'locks'], '1/1 1/2 1/3'],
    [['-n', '2', '-t', 'mixed/right'], '2/1 2/2 3/1'],
  ])('%j', async (args, expected) => {
    expect(subtestsIn((await drybpfTest([fixtures, ...args])).out)).toBe(expected);
  });

  const list = '# known good\r\n\r\n  bounds/two, at last  # with a comma\r\n"locks" # quoted\r\n';
  test.each([
    ['UTF-8', list],
    ['UTF-16', Buffer.from(`\ufeff${list}`, 'utf16le')],
  ])('an @FILE in %s', async (_, contents) => {
    const file = `@${scratch({ list: contents })('list')}`;
    expect(subtestsIn((await drybpfTest([fixtures, '-a', file])).out)).toBe('1/3 2/1 2/2');
    expect(subtestsIn((await drybpfTest([fixtures, '-d', file])).out)).toBe('1/1 1/2 3/1 3/2 3/3');
  });

  test('nothing selected is said', async () => {
    expect(await drybpfTest([bounds, '-a', 'bound'])).toMatchObject({
      status: 2,
      out: 'Summary: 0/0 PASSED, 0 SKIPPED, 0 FAILED\n',
    });
    expect((await drybpfTest([bounds, '-a', 'bounds/on'])).err).toContain('no subtest was selected');
  });
});

describe('inputs', () => {
  test('of a folder, objects without annotations are left out, but not damaged ones', async () => {
    const object = readFileSync(bounds);
    const path = scratch({
      'a.bpf.o': readFileSync(unannotated),
      'b.bpf.o': object.subarray(0, 99),
      'c.o': object,
    });
    const { status, out } = await drybpfTest([path()]);
    expect(out).toMatch(/^.*b\.bpf\.o: .*\n#1 +b:FAIL\n#2\/1 +c\/one:OK\n/);
    expect(status).toBe(1);
  });

  test('a named object needs no annotations, and may come on standard input', async () => {
    expect((await drybpfTest(['-'], readFileSync(unannotated))).out).toContain('#1       stdin:OK');
  });

  test.each([
    [[], 'name the objects'],
    [['absent.o'], 'absent.o: no such file'],
    [[bounds, '-n', '3-1'], "'3-1': expected numbers"],
    [[bounds, '-n', '1/x'], "'1/x': expected numbers"],
    [[bounds, '-t', '@absent'], 'absent: no such file'],
    [[bounds, '-j', '0'], 'whole number'],
    [[bounds, '--kernel', '2.6'], 'neither a bundled kernel'],
    [[bounds, '--plugin', './absent.mjs'], 'plugin ./absent.mjs'],
    [[bounds, '-J', 'absent/out.json'], 'cannot write absent/out.json: no such file'],
    [[bounds, '--junit', fixtures], "not a file's name"],
    [[bounds, '-J', 'same', '--junit', './same'], 'the same file'],
  ])('bad usage %$ exits 2 before any test', async (args, message) => {
    expect(await drybpfTest(args)).toEqual({ status: 2, out: '', err: expect.stringContaining(message) });
  });
});

describe('reports', () => {
  test.each([[[]], [['-v']]])('replace their files, with %j', async (flags) => {
    const path = scratch({ 'real.json': 'old' });
    symlinkSync('real.json', path('out.json'));
    await drybpfTest([bounds, mixed, '-J', path('out.json'), '--junit', path('out.xml'), ...flags]);
    const wrong = {
      name: 'wrong',
      number: 2,
      message: expect.stringContaining('retval: 1 != 2'),
      failed: true,
    };
    expect(JSON.parse(readFileSync(path('real.json'), 'utf8'))).toEqual({
      success: 1,
      success_subtest: 4,
      skipped: 1,
      failed: 1,
      results: [{ name: 'mixed', number: 2, message: '', failed: true, subtests: [wrong] }],
    });
    expect(readFileSync(path('out.xml'), 'utf8')).toContain(
      '<testsuites tests="6" failures="1" errors="0" skipped="1"',
    );
    expect(readdirSync(path()).sort()).toEqual(['out.json', 'out.xml', 'real.json']);
    expect(lstatSync(path('out.json')).isSymbolicLink()).toBe(true);
  });

  test('never replace an object', async () => {
    const path = scratch({ 'a.bpf.o': readFileSync(bounds) })('a.bpf.o');
    expect((await drybpfTest(['-J', path, mixed])).err).toContain('it is a BPF object');
    expect(readFileSync(path)).toEqual(readFileSync(bounds));
  });
});

describe('plugins', () => {
  test('what a model does not support is skipped', async () => {
    const { status, out } = await drybpfTest([locks, ...onLock("reporter.unsupported('a lock')")]);
    expect(out).toContain('locks/lock:SKIP (unsupported: a lock)');
    expect(status).toBe(0);
  });

  test('a bug fails its one subtest', async () => {
    const { out } = await drybpfTest([locks, bounds, ...onLock("throw new Error('oops')")]);
    expect(out).toContain('locks/before:OK\ninternal error: Error: oops');
    expect(out).toContain('Summary: 1/4 PASSED, 0 SKIPPED, 1 FAILED');
  });
});
