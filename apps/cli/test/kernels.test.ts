import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { accepted, drybpf, jsonLines, rejected, scratch } from './support.js';

const needs = fileURLToPath(new URL('../../../packages/linux/test/fixtures/needs.bpf.o', import.meta.url));
const input = readFileSync(needs);
const LACKS = 'needs `bpf_iter_num_new`, which 6.1 lacks';
const both = ['-k', '6.1,6.12'];

describe('verify on several kernels', () => {
  test('prints a table with the reasons, and exits as the worst', async () => {
    const args = ['verify', ...both, '-p', 'nothing', '-p', 'iterator', '-p', 'unwritten_stack', '-'];
    const { status, out, err } = await drybpf(args, { input });
    expect([status, err]).toEqual([1, '']);
    expect(out.split('\n')).toEqual([
      'Program                6.1       6.12',
      'stdin/nothing          accepted  accepted',
      `stdin/iterator         rejected  accepted  ${LACKS}`,
      expect.stringMatching(
        /^stdin.unwritten_stack {2}rejected {2}accepted {2}6.1 rejects it: .*stack.* \(needs.bpf.c:\d+\)$/,
      ),
      '3 programs: 1 accepted everywhere, 2 depending on the kernel',
      '',
    ]);
    expect((await drybpf(['verify', '-k', 'all', accepted])).status).toBe(0);
  });

  test('names the kernel in JSON, which it does not for one', async () => {
    const linesOn = async (...kernels) =>
      jsonLines((await drybpf(['verify', '--json', '-p', 'iterator', ...kernels, needs])).out);
    expect(await linesOn('-k', '6.12', '-k', '6.1')).toMatchObject([
      { kernel: '6.12', verdict: 'success' },
      {
        kernel: '6.1',
        verdict: 'failure',
        reason: LACKS,
        missing: { kind: 'symbol', name: 'bpf_iter_num_new' },
      },
    ]);
    const [alone] = await linesOn('-k', '6.1,6.1');
    expect(Object.keys(alone).filter((key) => /kernel|reason|missing/.test(key))).toEqual([]);
  });

  test('names the kernel of a log and of an annotation', async () => {
    expect((await drybpf(['verify', ...both, '-l1', accepted])).out).toMatch(/ on 6\.1:\n[^]* on 6\.12:\n/);
    expect((await drybpf(['verify', ...both, '--format=github', rejected])).out).toMatch(
      / on 6\.1%3A[^]* on 6\.12%3A/,
    );
  });

  test('reports a bad file once, and goes on', async () => {
    const { status, out, err } = await drybpf([
      'verify',
      ...both,
      scratch({ bad: 'junk' })('bad'),
      'absent',
      accepted,
    ]);
    expect([status, err.trimEnd().split('\n').length]).toEqual([2, 2]);
    expect(out).toMatch(/count_packets {2}accepted {2}accepted/);
  });
});

describe('stat on several kernels', () => {
  const stat = (...args) => drybpf(['stat', '-q', ...both, ...args, needs]);

  test('has a column for each kernel, and keeps a program that any of them passes a filter for', async () => {
    const { status, out } = await stat('-e', 'prog,verdict', '-f', 'i*', '-f', 'verdict=failure');
    expect(status).toBe(0);
    expect(out.split('\n')).toEqual([
      'Program   Verdict (6.1)  Verdict (6.12)  Reason',
      '--------  -------------  --------------  ------',
      `iterator  failure        success         ${LACKS}`,
      '',
    ]);
  });

  test('has a line for each in CSV and JSON', async () => {
    const args = ['-e', 'prog,verdict', '-f', 'iterator', '-o'];
    expect((await stat(...args, 'csv')).out).toBe(
      `prog_name,verdict,kernel,reason\niterator,failure,6.1,"${LACKS}"\niterator,success,6.12,\n`,
    );
    expect(jsonLines((await stat(...args, 'json')).out).map(({ kernel }) => kernel)).toEqual(['6.1', '6.12']);
  });

  test('is not mistaken for the results of one kernel', async () => {
    const saved = scratch({ 'all.csv': (await stat('-o', 'csv')).out })('all.csv');
    expect((await drybpf(['stat', '-R', saved])).err).toContain('holds the results of several kernels');
    const baseline = scratch({ 'one.csv': 'file_name,prog_name,verdict\n' })('one.csv');
    expect(await stat('--baseline', baseline)).toMatchObject({
      status: 2,
      err: expect.stringContaining('one kernel'),
    });
  });
});

describe('kernel', () => {
  test('list shows what is bundled', async () => {
    expect((await drybpf(['kernel', 'list'])).out).toMatch(
      /^6\.12 +Linux 6\.12\.\S+, x86_64, \d+ modules \(default\)$/m,
    );
    const names = jsonLines((await drybpf(['kernel', 'list', '--json'])).out).map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(['6.1', '6.12']));
  });

  test('snapshot says what it left out, and verify what stands in for it', async () => {
    const at = scratch({
      'proc/sys/kernel/osrelease': '6.12.1\n',
      'sys/devices/system/cpu/possible': '0-1\n',
    });
    const saved = await drybpf(['kernel', 'snapshot', '--root', at(), at('a,b')]);
    expect(saved).toMatchObject({ status: 0, out: `Saved Linux 6.12.1 in ${at('a,b')}: release, cpus.\n` });
    expect(saved.err.match(/left out \S+/g)).toEqual([
      'left out btf/vmlinux:',
      'left out config:',
      'left out kallsyms:',
    ]);

    const { status, err } = await drybpf(['verify', '-k', at('a,b'), accepted]);
    expect(status).toBe(0);
    expect(err).toContain(
      `note: ${at('a,b')}: assuming x86-64's registers; the types of the bundled 6.12; the config of`,
    );
    expect((await drybpf(['kernel', 'snapshot', '--root', at(), at('a,b')])).status).toBe(2);
  });
});

test.each([
  [['verify', '-k', '6.1,6.2'], '6.2: neither a bundled kernel (6.1, 6.12'],
  [['verify', '--kernel-release', '5.4'], 'exactly one kernel that is not bundled'],
  [['verify', '--arch', 'mips'], 'Expected x86_64 or arm64'],
  [['profile', ...both], 'this command takes one kernel'],
])('%j is refused in a line', async (args, message) => {
  const { status, out, err } = await drybpf([...args, accepted]);
  expect([status, out, err.trimEnd().split('\n').length]).toEqual([2, '', 1]);
  expect(err).toContain(message);
});
