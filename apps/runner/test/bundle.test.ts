// What only a real process shows: threads, pipes and signals, on a bundle outside the workspace.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bounds, fixtures, locks, onLock, scratch } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'drybpf-'));
const start = (args) => spawn(process.execPath, [join(folder, 'main.js'), ...args]);

async function finish(child) {
  const text = async (stream) => (stream.destroyed ? '' : (await stream.toArray()).join(''));
  const [out, err, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { status, out, err };
}

beforeAll(() => {
  const tsup = fileURLToPath(new URL('../../../node_modules/tsup/dist/cli-default.js', import.meta.url));
  execFileSync(process.execPath, [tsup, '--silent', '--out-dir', folder], {
    cwd: new URL('..', import.meta.url),
  });
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

test('the header is shipped', async () => {
  const { out } = await finish(start(['--include-dir']));
  expect(readdirSync(out.trim())).toEqual(['drybpf_test.h']);
});

test('workers print each test whole, as one thread does', async () => {
  const args = ['-v', '--debug', fixtures, ...onLock('')];
  const [serial, parallel] = await Promise.all([finish(start(args)), finish(start([...args, '-j2']))]);
  const blocks = ({ out }) => out.split(/(?<=^#\d+ .*\n)/m).sort();
  expect(parallel.err).toContain('Launching 2 workers.');
  expect(blocks(serial)).toHaveLength(4);
  expect(blocks(parallel)).toEqual(blocks(serial));
});

test('a worker that dies fails its one test', async () => {
  const { status, out } = await finish(start(['-j1', bounds, locks, bounds, ...onLock('process.exit(9)')]));
  expect(out).toContain('the worker died: it exited with status 9\n#2       locks:FAIL\n');
  expect(out).toContain('Summary: 2/6 PASSED, 0 SKIPPED, 1 FAILED');
  expect(status).toBe(1);
});

test('a hang fails its one test: in the main thread, in a worker, and while a worker starts', async () => {
  const run = (...args) => finish(start(['--timeout', '3', ...args]));
  const hang = onLock('for (;;);');
  const hangAtStart = onLock(
    '',
    "import { isMainThread } from 'node:worker_threads'; while (!isMainThread);",
  );
  const [starting, ...running] = await Promise.all([
    run('-j1', locks, ...hangAtStart),
    run(locks, bounds, ...hang),
    run('-j1', locks, bounds, ...hang),
  ]);
  for (const { out } of running) {
    expect(out).toMatch(/before:OK\nthe test did not finish in 3 s.*\n#1\/2 +locks\/lock:FAIL/);
    expect(out).toContain('Summary: 1/4 PASSED, 0 SKIPPED, 1 FAILED');
  }
  expect(starting.out).toMatch(/did not finish in 3 s.*\n#1 +locks:FAIL/);
});

test('a closed pipe ends the run in silence', async () => {
  const child = start(['-j2', fixtures, ...onLock('')]);
  child.stdout.destroy();
  expect(await finish(child)).toEqual({ status: 141, out: '', err: '' });
});

test('Ctrl-C ends a busy run, and leaves the last report as it was', async () => {
  const path = scratch({ 'out.json': 'old' });
  const child = start([bounds, locks, '-J', path('out.json'), ...onLock('for (;;);')]);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  expect([readdirSync(path()), readFileSync(path('out.json'), 'utf8')]).toEqual([['out.json'], 'old']);
});

test('Ctrl-C during the writing of a report leaves it whole, and no other file', async () => {
  const path = scratch({
    'interrupt.cjs': `
      const fs = require('node:fs');
      const write = fs.writeFileSync;
      fs.writeFileSync = (file, ...rest) => {
        write(file, ...rest);
        if (String(file).includes('out.json')) process.kill(process.pid, 'SIGINT');
      };
    `,
  });
  const args = ['--require', path('interrupt.cjs'), join(folder, 'main.js'), bounds, '-J', path('out.json')];
  expect(await once(spawn(process.execPath, args, { stdio: 'ignore' }), 'close')).toEqual([null, 'SIGINT']);
  expect(readdirSync(path()).sort()).toEqual(['interrupt.cjs', 'out.json']);
  expect(JSON.parse(readFileSync(path('out.json'), 'utf8'))).toMatchObject({ failed: 0 });
});
