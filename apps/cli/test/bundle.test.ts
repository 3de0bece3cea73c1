// What only a real process shows: threads, pipes and signals, on a bundle outside the workspace.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { accepted, fixture, mixed, rejected, scratch, settings } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'drybpf-'));
const main = join(folder, 'main.js');
const runSync = (args, options) =>
  spawnSync(process.execPath, [main, ...args], { encoding: 'utf8', ...options });

beforeAll(() => {
  const tsup = fileURLToPath(new URL('../../../node_modules/tsup/dist/cli-default.js', import.meta.url));
  execFileSync(process.execPath, [tsup, '--silent', '--out-dir', folder], {
    cwd: new URL('..', import.meta.url),
  });
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

test('threads give the same output as one', () => {
  const args = ['verify', mixed, 'absent.o', accepted, settings, rejected, '-G', 'config.mode=RECKLESS'];
  const [one, two] = ['1', '2'].map((jobs) => runSync([...args, '-j', jobs]));
  expect(one.stdout).toContain('11 programs: 6 accepted, 5 rejected');
  expect([two.status, two.stdout, two.stderr]).toEqual([2, one.stdout, one.stderr]);
});

test('and so they do on several kernels', () => {
  const [one, two] = ['1', '2'].map((jobs) =>
    runSync(['verify', '-k', '6.1,6.12', '-j', jobs, fixture('kfunc.bpf.o'), accepted]),
  );
  expect(one.stdout).toContain('which 6.1 lacks');
  expect([two.status, two.stdout, two.stderr]).toEqual([1, one.stdout, '']);
});

test('a thread that dies loses only its own file', () => {
  const plugin = scratch({
    'exit.mjs': `export default { kind: 'kfunc-set', programTypes: 'all', kfuncs: { bpf_rcu_read_lock: { admit: () => process.exit(9) } } };`,
  })('exit.mjs');
  const fatal = fixture('kfunc.bpf.o');
  const { status, stdout, stderr } = runSync([
    'verify',
    '-j',
    '2',
    '--plugin',
    plugin,
    fatal,
    fatal,
    accepted,
    rejected,
  ]);
  expect(stdout).toContain('2 programs: 1 accepted, 1 rejected');
  expect(stderr).toContain(`${fatal}: internal error`);
  expect(status).toBe(70);
});

test('a closed pipe ends the run in silence', async () => {
  const child = spawn(process.execPath, [main, 'verify', '-j', '2', accepted, accepted]);
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
  expect([status, stderr.join('')]).toEqual([141, '']);
});

test.runIf(existsSync('/dev/full'))('a full disk is one line and exit 2', () => {
  const full = openSync('/dev/full', 'w');
  const { status, stderr } = runSync(['stat', accepted], { stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([status, stderr]).toEqual([2, 'drybpf: cannot write the output: no space left on device\n']);
});

test('Ctrl-C ends a watch', async () => {
  const child = spawn(process.execPath, [main, 'verify', '--watch', accepted]);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
});
