import { expect, test } from 'vitest';
import { bounds, drybpfTest, scratch } from './support.js';

test('takes a snapshot with parts missing, and says what stands in for them', async () => {
  const { status, err } = await drybpfTest([
    '-k',
    scratch({ release: '6.12.1' })(),
    '--arch',
    'aarch64',
    bounds,
  ]);
  expect(status).toBe(0);
  expect(err).toMatch(/^drybpf-test: note: .*: assuming .*the types of the bundled 6\.12.*arm64's registers/);
});

test('takes one kernel', async () => {
  expect(await drybpfTest(['-k', '6.1,6.12', bounds])).toEqual({
    status: 2,
    out: '',
    err: 'drybpf-test: this command takes one kernel, and not 6.1, 6.12\n',
  });
});
