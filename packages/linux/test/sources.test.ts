import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildBtf } from '@drybpf/btf';
import fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { BUNDLED_KERNELS, KernelError, kernelNotes, loadBundledKernel, verifyObject } from '../src/index.js';
import { openKernel, parseKernelNames, readSnapshot, saveSnapshot } from '../src/node.js';
import { seriesOfTypes } from '../src/sources/identify.js';

vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, writeFileSync: vi.fn(fs.writeFileSync) };
});

const top = mkdtempSync(join(tmpdir(), 'drybpf-'));
afterAll(() => rmSync(top, { recursive: true }));

function folderWith(files = {}) {
  const folder = mkdtempSync(join(top, 'case-'));
  for (const [name, contents] of Object.entries(files)) {
    if (contents === undefined) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}
const fileWith = (name, contents) => join(folderWith({ [name]: contents }), name);
const fixture = (name) => readFileSync(new URL(`fixtures/${name}.bpf.o`, import.meta.url));

function typesOf({ registers = ['r15', 'orig_ax'], map = 'BPF_MAP_TYPE_RINGBUF' } = {}) {
  return buildBtf([
    { kind: 'int', name: 'long', size: 8 },
    { kind: 'func_proto', returnType: 0, params: [] },
    { kind: 'func', name: 'own_function', type: 2 },
    { kind: 'struct', name: 'task_struct', size: 0, members: [] },
    {
      kind: 'struct',
      name: 'pt_regs',
      size: 8,
      members: registers.map((name) => ({ name, type: 1, bitOffset: 0 })),
    },
    { kind: 'enum', name: 'bpf_map_type', size: 4, values: [{ name: map, value: 0n }] },
  ]);
}
const vmlinux = typesOf();
const demo = buildBtf([{ kind: 'struct', name: 'demo_ops', size: 0, members: [] }], { base: vmlinux });
const CONFIG = 'CONFIG_X86_64=y\nCONFIG_DEBUG_INFO_BTF=y\nCONFIG_HZ=100\n';

describe('a snapshot of a machine', () => {
  const machine = (changes) =>
    folderWith({
      'proc/sys/kernel/osrelease': '6.6.7-demo\n',
      'proc/config.gz': gzipSync(CONFIG),
      'proc/kallsyms': 'ffffffff81000010 T vfs_read\nffffffffc0000000 t demo_init\t[demo]\n',
      'sys/devices/system/cpu/possible': '0-3\n',
      'sys/kernel/btf/vmlinux': vmlinux.bytes,
      'sys/kernel/btf/demo': demo.bytes,
      ...changes,
    });
  const vacant = () => join(folderWith(), 'kernels/mine');

  test('has the stable layout, without addresses, and reads back as the host does', async () => {
    const [root, folder] = [machine(), vacant()];
    expect((await saveSnapshot(folder, { root })).gaps).toEqual([]);
    expect(readdirSync(dirname(folder))).toEqual(['mine']);
    expect(readdirSync(join(folder, 'btf')).sort()).toEqual(['demo', 'vmlinux']);
    expect(
      ['release', 'config', 'cpus', 'kallsyms'].map((name) => readFileSync(join(folder, name), 'utf8')),
    ).toEqual([
      '6.6.7-demo\n',
      CONFIG,
      '0-3\n',
      '0000000000000000 T vfs_read\n0000000000000000 t demo_init\t[demo]\n',
    ]);
    for (const kernel of [
      readSnapshot(folder),
      await openKernel(folder),
      await openKernel('host', { root }),
    ]) {
      expect([kernel.release, kernel.cpus, kernel.config('CONFIG_HZ')]).toEqual(['6.6.7-demo', 4, '100']);
      expect([kernel.hasSymbol('demo_init'), kernel.hasSymbol('runqueues')]).toEqual([true, false]);
      expect(kernel.modules[0].types.find('demo_ops')).toBeDefined();
      expect(kernelNotes(kernel)).toEqual([expect.stringContaining('the rules of 6.1 and the later ones')]);
    }
  });

  test.each([undefined, 'damaged'])('takes the config from /boot when config.gz is %s', async (packed) => {
    const root = machine({ 'proc/config.gz': packed, 'boot/config-6.6.7-demo': 'CONFIG_HZ=300\n' });
    expect((await openKernel('host', { root })).config('CONFIG_HZ')).toBe('300');
  });

  test('says what it could not read, and why', async () => {
    const root = machine({ 'proc/config.gz': undefined, 'proc/kallsyms': '', 'sys/kernel/btf/demo': 'junk' });
    const folder = vacant();
    const { files, gaps } = await saveSnapshot(folder, { root });
    expect(files).toEqual(['release', 'btf/vmlinux', 'cpus']);
    expect(gaps.map(({ file }) => file)).toEqual(['btf/demo', 'config', 'kallsyms']);
    expect(gaps[1].reason).toContain('config-6.6.7-demo: no such file or directory');
    expect((await openKernel(folder)).assumptions).toEqual([
      'the config of the bundled 6.1',
      'the symbols of its types and of the bundled 6.1',
    ]);
  });

  test('fills an empty folder, and replaces nothing else', async () => {
    const root = machine();
    const empty = folderWith();
    await saveSnapshot(empty, { root });
    expect(statSync(empty).mode & 0o777).toBe(0o700);

    const parent = folderWith({ 'full/notes': 'mine', file: 'mine' });
    symlinkSync('nowhere', join(parent, 'link'));
    for (const taken of [empty, ...['full', 'file', 'link'].map((name) => join(parent, name))])
      await expect(saveSnapshot(taken, { root })).rejects.toThrow(`${taken}: already exists`);
    expect(readdirSync(parent, { recursive: true }).sort()).toEqual([
      'file',
      'full',
      join('full', 'notes'),
      'link',
    ]);
  });

  test('leaves nothing when the disk fills up, or there is no Linux', async () => {
    const [root, parent] = [machine(), folderWith()];
    await expect(saveSnapshot(join(parent, 'a/b'), { root: parent })).rejects.toThrow(
      'found no running Linux',
    );
    vi.mocked(writeFileSync).mockImplementationOnce(() => {
      throw Object.assign(new Error('full'), { syscall: 'write', errno: 0 });
    });
    await expect(saveSnapshot(join(parent, 'mine'), { root })).rejects.toThrow('mine: full');
    expect(readdirSync(parent)).toEqual([]);
    expect(existsSync(join(parent, 'mine'))).toBe(false);
  });
});

describe('a snapshot with parts missing', () => {
  test('without types borrows those of the nearest bundled kernel, and its modules', async () => {
    const kernel = await openKernel(folderWith({ release: '6.12.3', config: 'CONFIG_HZ=100', cpus: '0' }));
    const bundled = await loadBundledKernel('6.12');
    expect(kernel.vmlinux).toBe(bundled.vmlinux);
    expect(kernel.modules).toBe(bundled.modules);
    expect(kernel.config('CONFIG_HZ')).toBe('100');
    expect(kernelNotes(kernel)[0]).toContain(
      'the types of the bundled 6.12, though a kernel built without BTF',
    );
  });

  test("of arm64 gets that architecture's registers among the borrowed types", async () => {
    const kernel = await openKernel(folderWith({ release: '6.1.3', config: 'CONFIG_ARM64=y' }));
    expect(kernel.vmlinux.find('pt_regs', 'struct').size).toBe(336);
  });

  test('is no snapshot with neither a release nor types', async () => {
    await expect(openKernel(folderWith({ config: CONFIG }))).rejects.toThrow('not a kernel snapshot');
  });
});

/** An ELF file of sections alone. */
function elfOf(sections, machine = 62) {
  const names = ['', ...Object.keys(sections), '.shstrtab'];
  const strings = Buffer.from(`${names.join('\0')}\0`);
  const contents = [Buffer.alloc(0), ...Object.values(sections).map((data) => Buffer.from(data)), strings];
  const start = Buffer.alloc(64 + 64 * names.length);
  start.write('\x7fELF\x02\x01\x01');
  start.writeUInt16LE(machine, 18);
  start.writeUInt32LE(64, 40);
  [64, names.length, names.length - 1].forEach((value, at) => start.writeUInt16LE(value, 58 + 2 * at));
  let offset = start.length;
  names.forEach((name, index) => {
    const [type, link, entry] = { '': [0], '.symtab': [2, index + 1, 24], '.strtab': [3] }[name] ?? [1];
    const fields = {
      0: strings.indexOf(`${name}\0`),
      4: type,
      24: offset,
      32: contents[index].length,
      40: link,
      56: entry,
    };
    for (const [at, value = 0] of Object.entries(fields))
      start.writeUInt32LE(value, 64 + 64 * index + Number(at));
    offset += contents[index].length;
  });
  return Buffer.concat([start, ...contents]);
}

describe('a kernel in one file', () => {
  const image = elfOf({
    '.text': 'code',
    '.rodata': Buffer.concat([
      Buffer.from('Linux version %s\0Linux version 6.12.5-own (builder)\0IKCFG_ST'),
      gzipSync(CONFIG),
      Buffer.from('IKCFG_ED'),
    ]),
    '.BTF': vmlinux.bytes,
    '.symtab': Buffer.alloc(48).fill(1, 24, 25),
    '.strtab': '\0own_variable\0',
  });

  test('raw BTF gets the rest from the nearest bundled kernel, and says so', async () => {
    const kernel = await openKernel(fileWith('5.15.0-9-generic.btf', vmlinux.bytes));
    expect(kernelNotes(kernel)).toEqual([
      "assuming Linux 5.15.0-9-generic, by the file's name; no modules; the config of the bundled 6.1; the symbols of its types and of the bundled 6.1; 64 CPUs",
      'Linux 5.15.0-9-generic is checked with the rules of 6.1, the nearest that drybpf has, so its own verifier may answer otherwise',
    ]);
    expect(kernel.config('CONFIG_BPF_JIT')).toBe('y');
    // A function that only the bundled kernel has is not borrowed.
    expect(['own_function', 'jiffies', 'vfs_read'].map(kernel.hasSymbol)).toEqual([true, true, false]);
  });

  test('a vmlinux brings its banner, config and symbols', async () => {
    const kernel = await openKernel(fileWith('vmlinux-5.4.0', image), { cpus: 2 });
    expect([kernel.release, kernel.cpus, kernel.config('CONFIG_HZ')]).toEqual(['6.12.5-own', 2, '100']);
    expect(['own_variable', 'jiffies'].map(kernel.hasSymbol)).toEqual([true, false]);
    expect(kernelNotes(kernel)).toEqual(['assuming no modules']);
  });

  test.each([
    ['4.18.0-80.el8.x86_64.btf', '4.18.0-80.el8.x86_64'],
    ['vmlinux-6.6', '6.6'],
    ['ubuntu-22.04.btf', '5.8'],
    ['8.6.btf', '5.8'],
  ])('the release of %s is %s', async (name, release) => {
    expect((await openKernel(fileWith(name, elfOf({ '.BTF': vmlinux.bytes })))).release).toBe(release);
  });

  test('an option outranks the banner, and is needed when nothing else tells', async () => {
    expect((await openKernel(fileWith('k', image), { release: '6.8.1' })).release).toBe('6.8.1');
    await expect(openKernel(fileWith('k', image), { release: 'new' })).rejects.toThrow("'new': expected");
    await expect(openKernel(fileWith('k', typesOf({ map: 'A' }).bytes))).rejects.toThrow('--kernel-release');
  });

  test.each(['6.1', '6.12'])("%s's types give its series", async (name) => {
    expect(seriesOfTypes((await loadBundledKernel(name)).vmlinux)).toBe(name);
  });

  test("its registers tell an arm64 kernel, which cannot pass for x86-64's", async () => {
    const path = fileWith('k', typesOf({ registers: ['orig_x0'] }).bytes);
    const kernel = await openKernel(path, { arch: 'arm64' });
    expect([kernel.arch, kernel.config('CONFIG_ARM64'), kernel.config('CONFIG_X86')]).toEqual([
      'arm64',
      'y',
      undefined,
    ]);
    expect(kernel.vmlinux.typeCount).toBe(vmlinux.typeCount);
    await expect(openKernel(path, { arch: 'x86_64' })).rejects.toThrow('a kernel for arm64 cannot stand for');
    const other = await openKernel(fileWith('k', typesOf({ registers: ['gprs'] }).bytes));
    expect(other.assumptions).toContain("x86-64's registers");
  });

  test.each([
    ['', 'neither raw BTF nor a vmlinux ELF file'],
    [gzipSync('x'), 'compressed'],
    [elfOf({ '.text': 'code' }), 'no .BTF section'],
    [fixture('needs'), 'a BPF object'],
    [demo.bytes, 'split BTF'],
    [buildBtf([{ kind: 'int', name: 'int', size: 4 }]).bytes, 'not the types of a whole kernel'],
    [image.subarray(0, 700), 'past the end'],
  ])('bad file %# is refused', async (contents, message) => {
    await expect(openKernel(fileWith('k', contents))).rejects.toThrow(message);
  });

  test('a damaged vmlinux gives a kernel, or an error that names it', async () => {
    const path = fileWith('k', image);
    const property = fc.asyncProperty(fc.nat(image.length - 1), fc.nat(255), async (at, byte) => {
      writeFileSync(path, Buffer.from(image).fill(byte, at, at + 1));
      try {
        (await openKernel(path)).hasSymbol('own_variable');
      } catch (error) {
        expect(error).toBeInstanceOf(KernelError);
        expect(error.message).toContain(path);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

test('an object for arm64 verifies on the bundled types with that architecture', async () => {
  async function acceptedOn(arch) {
    const { programs } = await verifyObject(fixture('arm64'), { kernel: await openKernel('6.12', { arch }) });
    return programs.filter(({ verdict }) => verdict === 'success').map(({ program }) => program.name);
  }
  expect(await acceptedOn('arm64')).toEqual([
    'relocated',
    'by_offset',
    'sampled',
    'system_call',
    'uses_a_module',
  ]);
  expect(await acceptedOn('x86_64')).toEqual(['uses_a_module']);
});

test('a list of kernels is split at commas that are no part of a path', () => {
  const path = fileWith('a,b', '');
  expect(parseKernelNames([])).toEqual(['6.12']);
  expect(parseKernelNames([path])).toEqual([path]);
  expect(parseKernelNames([`6.12,${path}, host`, '6.12'])).toEqual(['6.12', path, 'host']);
  expect(parseKernelNames(['all', '6.1'])).toEqual(['6.1', '6.12']);
  expect(parseKernelNames(['all,next'])).toEqual(BUNDLED_KERNELS);
  expect(() => parseKernelNames(['6.1,,6.12'])).toThrow("a kernel's name is missing");
});
