import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readElf, SectionFlag, type ElfFile } from '@drybpf/elf';
import type { KernelData } from './archive.js';
import { readKallsyms } from './kallsyms.js';
import { LOADED_MODULES } from './modules.js';

const DECOMPRESSORS: Partial<Record<string, string>> = { '28b5': 'zstd', fd37: 'xz', '1f8b': 'gzip' };

function decompress(input: Buffer): Buffer {
  const tool = DECOMPRESSORS[input.toString('hex', 0, 2)];
  if (tool === undefined) return input;
  const { status, stdout, stderr, error } = spawnSync(tool, ['-dc'], { input, maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`${tool} failed: ${error?.message ?? stderr.toString()}`);
  return stdout;
}

/** x86's boot header says where the compressed vmlinux is. Its last four bytes are its size. */
function unpackBzImage(image: Buffer): Buffer {
  const start = (image[0x1f1] + 1) * 512 + image.readUInt32LE(0x248);
  return decompress(image.subarray(start, start + image.readUInt32LE(0x24c) - 4));
}

function sectionOf(elf: ElfFile, name: string): Buffer {
  const section = elf.section(name);
  if (!section) throw new Error(`a file of the kernel has no ${name} section`);
  return Buffer.from(section.data);
}

/** kallsyms keeps a module's named symbols from the sections that stay in memory. */
function symbolsOf(module: ElfFile): string[] {
  const stays = (index: number): boolean => {
    const section = module.sections.at(index);
    return (
      section !== undefined &&
      (section.flags & SectionFlag.alloc) !== 0 &&
      !/^\.(init|modinfo)/.test(section.name)
    );
  };
  return module
    .symbols()
    .filter(({ name, section }) => name !== '' && stays(section))
    .map(({ name }) => name);
}

const moduleName = (text: string): string => basename(text).split('.')[0].replaceAll('-', '_');

function readModules(folder: string): Map<string, ElfFile> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) =>
    /\.ko(\.\w+)?$/.test(path),
  );
  const pathOf = new Map(paths.map((path) => [moduleName(path), join(folder, path)]));
  const modules = new Map<string, ElfFile>();
  // A set's iterator also visits what is added on the way.
  const wanted = new Set(LOADED_MODULES);
  for (const name of wanted) {
    const path = pathOf.get(name);
    if (path === undefined) continue;
    const module = readElf(decompress(readFileSync(path)));
    modules.set(name, module);
    const depends = /(?:^|\0)depends=([^\0]+)/.exec(sectionOf(module, '.modinfo').toString())?.[1];
    for (const other of depends?.split(',') ?? []) wanted.add(moduleName(other));
  }
  return modules;
}

/** Reads an x86-64 `linux-image` package that `dpkg-deb -x` has unpacked. */
export function readImage(root: string): KernelData {
  const image = readdirSync(join(root, 'boot')).find((name) => name.startsWith('vmlinuz-'));
  if (image === undefined) throw new Error(`${root} has no boot/vmlinuz-RELEASE`);
  const release = image.slice('vmlinuz-'.length);
  const vmlinux = readElf(unpackBzImage(readFileSync(join(root, 'boot', image))));
  const lib = existsSync(join(root, 'lib')) ? 'lib' : 'usr/lib';
  const modules = readModules(join(root, lib, 'modules', release));
  return {
    release,
    config: readFileSync(join(root, 'boot', `config-${release}`), 'utf8'),
    vmlinux: sectionOf(vmlinux, '.BTF'),
    modules: new Map([...modules].map(([name, module]) => [name, sectionOf(module, '.BTF')])),
    symbols: [...readKallsyms(sectionOf(vmlinux, '.rodata')), ...[...modules.values()].flatMap(symbolsOf)],
  };
}
