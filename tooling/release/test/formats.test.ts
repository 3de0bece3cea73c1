// The samples are what the first release wrote and read. They are never made again.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { verifyObject } from '@drybpf/linux';
import { readSnapshot } from '@drybpf/linux/node';
import { expect, test } from 'vitest';
import { drybpf, jsonLines } from '../../../apps/cli/test/support.js';
import { drybpfTest, mixed, scratch } from '../../../apps/runner/test/support.js';
import { read, root } from './workspace.js';

const sample = (name) => fileURLToPath(new URL(`formats/0.1/${name}`, import.meta.url));
const object = fileURLToPath(new URL('../../../packages/testmod/test/fixtures/acme.bpf.o', import.meta.url));
const acme = ['--kernel', sample('kernel'), '--plugin', sample('plugin.mjs'), object];

/** Paths, wording and measurements: only their types are promised. */
const VARYING = /^(file|title|label|help|hint|message|reason|log|duration|mem_peak)$/;

/** What a later release's output must match, though it may have more fields. */
const promised = (json) =>
  JSON.parse(json, (key, value) => (VARYING.test(key) ? expect.any(value.constructor) : value));

test.each([
  ['verify.jsonl', ['verify', '--json', ...acme]],
  [
    'verify-kernels.jsonl',
    [
      'verify',
      '--json',
      '--kernel',
      '6.1,6.12',
      '-p',
      'iterator',
      `${root}packages/linux/test/fixtures/needs.bpf.o`,
    ],
  ],
  ['stat.jsonl', ['stat', '-o', 'json', ...acme]],
  ['comparison.jsonl', ['stat', '-o', 'json', '-C', sample('baseline.csv'), sample('stat-all.csv')]],
])('the output still has all that %s has', async (name, args) => {
  const { out } = await drybpf(args);
  expect(jsonLines(out)).toMatchObject(read(sample(name)).trimEnd().split('\n').map(promised));
});

test("drybpf-test's summary still has all that its sample has", async () => {
  const file = scratch()('summary.json');
  await drybpfTest(['-J', file, mixed]);
  expect(JSON.parse(read(file))).toMatchObject(promised(read(sample('summary.json'))));
});

test.each([
  ['baseline.csv', []],
  ['stat-all.csv', ['-e', read(sample('stat-all.csv')).split('\n')[0]]],
])('%s is read whole', async (name, columns) => {
  const result = await drybpf(['stat', '-R', '-o', 'csv', ...columns, sample(name)]);
  expect(result).toEqual({ status: 0, out: read(sample(name)), err: '' });
});

test('a CSV has the same default columns, and a saved one serves as a baseline', async () => {
  const gate = ['--baseline', sample('baseline.csv'), '--max-regression', '0%'];
  const { status, out } = await drybpf(['stat', '-o', 'csv', ...gate, ...acme]);
  expect(out.split('\n')[0]).toBe(read(sample('baseline.csv')).split('\n')[0]);
  expect(status).toBe(0);
});

test('each file of the snapshot is read', () => {
  const kernel = readSnapshot(sample('kernel'));
  expect(kernel).toMatchObject({ release: '6.12.0-sample', cpus: 5, modules: [{ name: 'acme' }] });
  expect(kernel.vmlinux.find('list_head', 'struct').size).toBe(16);
  expect(kernel.config('CONFIG_HZ')).toBe('250');
  expect(kernel.hasSymbol('acme_buffer_get')).toBe(true);
});

test("a plugin's hooks still run", async () => {
  const [{ default: flags }, { default: hooks }] = await Promise.all(
    ['plugin.mjs', 'hooks.mjs'].map((name) => import(sample(name))),
  );
  const options = { kernel: readSnapshot(sample('kernel')), plugins: [...flags, hooks] };
  const { programs } = await verifyObject(readFileSync(object), options);
  expect(programs).toMatchObject([
    { verdict: 'unsupported', feature: 'reading 8 bytes' },
    {
      verdict: 'failure',
      errno: 1,
      rejection: { code: 'acme-closed', message: 'read_one may not get a buffer' },
    },
  ]);
});
