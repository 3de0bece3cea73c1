import { expect, test } from 'vitest';
import { accepted, drybpf, jsonLines, mixed, settings } from './support.js';

const inspect = (...args) => drybpf(['inspect', ...args]);

test('lists programs, maps, variables and types', async () => {
  const { status, out } = await inspect(settings);
  expect(status).toBe(0);
  expect(out).toContain('little-endian, licence GPL');
  expect(out).toMatch(/Programs:\n.*\n {2}by_preset +socket +socket_filter/);
  expect(out).toMatch(/\n {2}scratch +array +- +4 +- +16 +1 +0\n/);
  expect(out).toMatch(/\n {2}config +const volatile struct config +\.rodata +0 +20\n/);
  expect(out).toMatch(/\n {2}struct config +20\n/);
});

test('--types prints members and enumerators', async () => {
  const { out } = await inspect('--types', settings);
  expect(out).toContain(
    'struct config (size 20)\n       0  enum mode mode\n     4.0  u32 flag:1\n       6  s16[2][3] limits\n',
  );
  expect(out).toContain('enum mode (size 4)\n    SAFE = 0\n    RECKLESS = 1\n');
});

test('disassembles with source lines and the names that instructions refer to', async () => {
  expect((await inspect('-d', accepted)).out).toMatch(
    /; u64 \*count = .* @ packet_counter.bpf.c:24\n +\d+: \(18\) r1 = 0x0 <packets>\n/,
  );
  const { out } = await inspect('-p', 'twice', mixed);
  expect(out).toContain('twice (.text):\n');
  expect(out).toContain('; return value * 2; @ mixed.bpf.c:6\n   1: (64) w0 <<= 1\n');
  expect(out).not.toContain('good');
});

test('--json has a line for each object', async () => {
  expect(jsonLines((await inspect('--json', accepted, mixed)).out)).toMatchObject([
    {
      file: accepted,
      maps: [{ name: 'packets', type: 'percpu_array', key: 'u32', value: 'u64', max_entries: 256 }],
    },
    { file: mixed, subprograms: [{ name: 'twice', insns: 3 }] },
  ]);
});

test('a bad file or an unknown function exits 2', async () => {
  expect(await inspect('absent.o', accepted)).toMatchObject({
    status: 2,
    out: expect.stringContaining('count_packets'),
  });
  expect(await inspect('-p', 'absent', accepted)).toMatchObject({
    status: 2,
    err: "drybpf: there is no function 'absent'\n",
  });
});
