// Runs the code of docs/kfunc-modules.md, in a folder that is laid out as the guide says.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { kernel } from '@drybpf/test-kit';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { drybpf } from '../../../apps/cli/test/support.js';
import { moduleTypes } from './module-types.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const guide = readFileSync(here('../../../docs/kfunc-modules.md'), 'utf8');
const blocks = Array.from(guide.matchAll(/^```\w+\n(.*?)^```$/gms), (match) => match[1]);
const block = (start) => blocks.find((text) => text.startsWith(start));

const acme = moduleTypes(({ VOID, INT, U32, U64, pointer, struct, func }) => {
  const buffer = pointer(struct('acme_buffer', { length: U64 }));
  const it = pointer(struct('bpf_iter_acme', { position: U64, end: U64 }));
  func('acme_buffer_get', buffer, { id: U32 });
  func('acme_buffer_put', VOID, { buffer });
  func('acme_buffer_read', INT, { buffer, to: pointer(VOID), to__sz: U32 });
  func('bpf_iter_acme_new', INT, { it });
  func('bpf_iter_acme_next', buffer, { it });
  func('bpf_iter_acme_destroy', VOID, { it });
});

const start = process.cwd();
const folder = mkdtempSync(join(tmpdir(), 'drybpf-guide-'));

beforeAll(() => {
  const symbols = acme
    .ofKind('func', { own: true })
    .map(({ name }) => `ffffffffc0000000 t ${name}\t[acme]\n`);
  const files = {
    'acme-kernel/release': kernel.release,
    'acme-kernel/config': 'CONFIG_BPF_JIT=y\nCONFIG_NET=y\n',
    'acme-kernel/kallsyms': symbols.join(''),
    'acme-kernel/btf/vmlinux': kernel.vmlinux.bytes,
    'acme-kernel/btf/acme': acme.bytes,
    'acme.bpf.o': readFileSync(here('fixtures/acme.bpf.o')),
    'acme.mjs': block('// acme.mjs'),
    'check.mjs': block('// check.mjs'),
  };
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  symlinkSync(here('../../../apps/cli/node_modules'), join(folder, 'node_modules'), 'junction');
  process.chdir(folder);
});

afterAll(() => {
  process.chdir(start);
  rmSync(folder, { recursive: true });
});

test('its programs are those of the fixture', () => {
  const source = readFileSync(here('fixtures/acme.bpf.c'), 'utf8');
  expect(source.replaceAll('\t', '    ')).toContain(block('SEC('));
});

test('its command prints what it shows', async () => {
  const [command, ...lines] = block('$ drybpf').split('\n');
  const { status, out } = await drybpf(command.split(' ').slice(2));
  expect(out).toBe(lines.join('\n'));
  expect(status).toBe(1);
});

test('without the plugin, there is no verdict', async () => {
  const { status, out } = await drybpf(['verify', '--kernel', 'acme-kernel', 'acme.bpf.o']);
  expect(out).toMatch(/read_one: unsupported.*acme_buffer_get/);
  expect(status).toBe(3);
});

test('its script prints what it shows', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  await import(join(folder, 'check.mjs'));
  const printed = log.mock.calls.map(([line]) => `${line}\n`).join('');
  log.mockRestore();
  expect(printed).toBe(block('read_all:'));
});
