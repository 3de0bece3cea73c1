import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BtfBuilder, Btf } from '@drybpf/btf';
import fc from 'fast-check';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { ARCHIVE_URLS } from '../src/archive.js';
import { kernelOfArchive, loadBundledKernel } from '../src/bundled.js';
import { KernelError, withCpus } from '../src/kernel.js';
import { openKernel, readSnapshot } from '../src/node.js';
import { openArchive } from '../src/open-archive.js';

afterEach(() => vi.unstubAllGlobals());

describe('the bundled kernel', () => {
  function expectDebian(kernel) {
    expect(kernel).toMatchObject({
      release: expect.stringMatching(/^6\.12\./),
      profile: '6.12',
      arch: 'x86_64',
      cpus: 64,
    });
    expect(kernel.vmlinux.find('task_struct', 'struct').members.map(({ name }) => name)).toContain('tgid');
    const conntrack = kernel.modules.find(({ name }) => name === 'nf_conntrack');
    expect(conntrack.types.find('bpf_xdp_ct_lookup', 'func', { own: true })).toBeDefined();
    expect(['CONFIG_HZ', 'CONFIG_BPF', 'CONFIG_HID_BPF'].map(kernel.config)).toEqual(['250', 'y', undefined]);
    expect(['runqueues', 'zlib_inflate', 'ext4_sync_file', 'runqueue', ''].map(kernel.hasSymbol)).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
  }

  test('is read from disk, once', async () => {
    const kernel = await loadBundledKernel();
    expectDebian(kernel);
    expect(await openKernel('6.12')).toBe(kernel);
    expect(kernel.modules.map(({ name }) => name)).not.toContain('bpf_testmod');
    expect(statSync(ARCHIVE_URLS['6.12']).size).toBeLessThan(3e6);
  });

  test('is fetched and inflated with what a browser has', async () => {
    vi.stubGlobal('fetch', async (url) => new Response(readFileSync(url)));
    expectDebian(kernelOfArchive(await openArchive('6.12')));
  });

  test('takes another number of CPUs', async () => {
    const kernel = await loadBundledKernel();
    expect(withCpus(kernel, 2).cpus).toBe(2);
    expect(withCpus(kernel, 2).vmlinux).toBe(kernel.vmlinux);
    expect(() => withCpus(kernel, 0)).toThrow(KernelError);
  });

  test('has a name', async () => {
    await expect(loadBundledKernel('2.6')).rejects.toThrow("no kernel '2.6' is bundled");
  });
});

describe('a snapshot', () => {
  const root = mkdtempSync(join(tmpdir(), 'drybpf-'));
  afterAll(() => rmSync(root, { recursive: true }));

  function typesWith(name, base) {
    const builder = new BtfBuilder({ base });
    builder.add({ kind: 'struct', name, size: 0, members: [] });
    return builder.toBytes();
  }
  const vmlinux = typesWith('sock');
  const FILES = {
    release: '6.13.2-custom\n',
    config: '# CONFIG_A is not set\nCONFIG_X_CONFIG_HZ=1\nCONFIG_HZ=250\r\nCONFIG_NAME="a=b"',
    cpus: '0-3,8\n',
    kallsyms: '00 T vfs_read_more\n00 T vfs_read\r\n00 t demo_init\t[demo]\n00 D last',
    'btf/vmlinux': vmlinux,
    'btf/demo': typesWith('demo_ops', Btf.parse(vmlinux)),
  };

  function snapshot(changes = {}) {
    const folder = mkdtempSync(join(root, 'kernel-'));
    mkdirSync(join(folder, 'btf'));
    for (const [name, contents] of Object.entries({ ...FILES, ...changes })) {
      if (contents !== undefined) writeFileSync(join(folder, name), contents);
    }
    return folder;
  }
  function readAll(folder) {
    const kernel = readSnapshot(folder);
    return [kernel.vmlinux, kernel.modules[0].types, kernel.hasSymbol('last'), kernel.config('CONFIG_HZ')];
  }

  test('gives its types, config, symbols and CPUs, with the nearest rules', async () => {
    const kernel = await openKernel(snapshot());
    expect(kernel).toMatchObject({ release: '6.13.2-custom', profile: '6.12', cpus: 5 });
    expect(kernel.modules.map(({ name, types }) => [name, types.find('demo_ops').id])).toEqual([['demo', 2]]);
    expect(['CONFIG_HZ', 'CONFIG_NAME', 'CONFIG_A'].map(kernel.config)).toEqual(['250', '"a=b"', undefined]);
    expect(['vfs_read', 'demo_init', 'last', 'vfs', 'T', 'demo'].filter(kernel.hasSymbol)).toEqual([
      'vfs_read',
      'demo_init',
      'last',
    ]);
    expect(readSnapshot(snapshot({ cpus: undefined })).cpus).toBe(64);
  });

  test('gives the addresses that kallsyms does not hide', () => {
    const addressesIn = (kallsyms) =>
      ['first', 'second', 'absent'].map(readSnapshot(snapshot({ kallsyms })).symbolAddress);
    expect(addressesIn('00 A first\nffffffff81000010 T second\t[demo]\n')).toEqual([
      0n,
      0xffffffff81000010n,
      undefined,
    ]);
    expect(addressesIn('00 A first\n00 T second\t[demo]\n')).toEqual([undefined, undefined, undefined]);
  });

  test.each([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['CR line ends', (text) => text.replaceAll('\n', '\r')],
    ['spaces at the ends of lines', (text) => text.replaceAll('\n', '  \n')],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ])('reads the same with %s', (_, save) => {
    const kernel = readSnapshot(
      snapshot({
        release: save('6.12.9\n'),
        cpus: save('0-3\n'),
        config: save('CONFIG_BPF=y\nCONFIG_HZ=250\n'),
        kallsyms: save('10 T first\n20 t second\t[demo]\n30 D last\n'),
      }),
    );
    expect(kernel).toMatchObject({ release: '6.12.9', cpus: 4 });
    expect(['CONFIG_BPF', 'CONFIG_HZ'].map(kernel.config)).toEqual(['y', '250']);
    expect(['first', 'second', 'last'].map(kernel.symbolAddress)).toEqual([0x10n, 0x20n, 0x30n]);
    expect(['T', 't', 'D'].filter(kernel.hasSymbol)).toEqual([]);
  });

  test('leaves its large files unread until they are needed', () => {
    const kernel = readSnapshot(snapshot({ kallsyms: '?' }));
    expect(() => kernel.hasSymbol('last')).toThrow('kallsyms: expected the lines of /proc/kallsyms');
  });

  test.each([
    [{ config: undefined, 'btf/vmlinux': undefined }, 'it lacks config, btf/vmlinux'],
    [{ release: 'Linux' }, 'release: expected what uname -r prints'],
    [{ cpus: '3-1' }, 'cpus: expected a list'],
    [{ cpus: '0-99999999' }, 'cpus: expected a list'],
    [{ config: '\x1f\x8b' }, "config: expected a kernel's .config"],
    [{ config: Buffer.from('CONFIG_A="é"', 'latin1') }, 'config: the value of CONFIG_A is not UTF-8'],
    [{ 'btf/demo': 'text' }, /btf.demo: /],
  ])('is refused with %j', (changes, message) => {
    expect(() => readAll(snapshot(changes))).toThrow(message);
  });

  test('that is damaged gives a kernel, or an error that names the file', () => {
    const folder = snapshot();
    const damage = [
      fc.constantFrom(...Object.keys(FILES)),
      fc.nat(),
      fc.nat(8),
      fc.uint8Array({ maxLength: 4 }),
    ];
    const property = fc.property(...damage, (name, place, cut, added) => {
      const bytes = Buffer.from(FILES[name]);
      const at = place % bytes.length;
      writeFileSync(
        join(folder, name),
        Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]),
      );
      try {
        readAll(folder);
      } catch (error) {
        expect(error).toBeInstanceOf(KernelError);
        expect(error.message).toContain(join(folder, name.split('/')[0]));
      }
      writeFileSync(join(folder, name), bytes);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
