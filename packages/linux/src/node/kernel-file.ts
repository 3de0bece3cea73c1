// A kernel in one file: raw BTF, or an ELF file with a .BTF section.
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Btf } from '@drybpf/btf';
import { isElf, Machine, readElf, type ElfFile } from '@drybpf/elf';
import { KernelError, once } from '../kernel.js';
import type { KernelParts } from '../sources/parts.js';
import { at, MAX_FILE_MIB, readFile } from './files.js';
import { parseConfig } from './snapshot-files.js';

/** With its debug information, a `vmlinux` may have 1 GiB. Node reads no more than this at once. */
const MAX_IMAGE_MIB = 2047;

/** gzip, xz, zstd and bzip2, and then a boot image. */
const PACKED = /^(?:1f8b|fd377a58|28b52ffd|425a68|4d5a)/;
const RAW_BTF = /^(?:9feb|eb9f)/;

function parseTypes(path: string, bytes: Uint8Array): Btf {
  const types = Btf.parse(bytes);
  if (types.find('task_struct', 'struct')) return types;
  throw new KernelError(`${path}: these are not the types of a whole kernel, which has a struct task_struct`);
}

/** The kernel's format strings start as its banner does, so a digit must follow. */
function releaseInBanner(constants: Buffer): string | undefined {
  const start = 'Linux version ';
  for (let found = constants.indexOf(start); found !== -1; found = constants.indexOf(start, found + 1)) {
    const text = constants.toString('latin1', found + start.length, found + start.length + 65);
    const release = /^\d+\.\d+[!-~]*(?= )/.exec(text)?.[0];
    if (release !== undefined) return release;
  }
  return undefined;
}

/** What `CONFIG_IKCONFIG` builds in. */
function embeddedConfig(path: string, constants: Buffer): string | undefined {
  const start = constants.indexOf('IKCFG_ST\x1f\x8b', 0, 'latin1');
  const end = start === -1 ? -1 : constants.indexOf('IKCFG_ED', start);
  if (end === -1) return undefined;
  const packed = constants.subarray(start + 'IKCFG_ST'.length, end);
  return parseConfig(gunzipSync(packed, { maxOutputLength: MAX_FILE_MIB * 2 ** 20 }), path);
}

function symbolsOf(path: string, elf: ElfFile): KernelParts['symbols'] {
  // A file that was cut down to its types may keep a few symbols, which say nothing of the rest.
  if (!elf.section('.symtab') || !elf.section('.text')?.size) return undefined;
  const names = once(() => new Set(at(path, () => elf.symbols()).map(({ name }) => name)));
  return { hasSymbol: (name) => name !== '' && names().has(name) };
}

function partsOfElf(path: string, elf: ElfFile): KernelParts {
  const { machine } = elf.header;
  if (machine === Machine.bpf) throw new KernelError(`${path}: a BPF object, and not a kernel`);
  if (elf.section('.modinfo')?.size && elf.section('.gnu.linkonce.this_module'))
    throw new KernelError(`${path}: a module, and not a kernel; a snapshot holds both`);
  const section = elf.section('.BTF');
  if (!section?.data.length)
    throw new KernelError(
      `${path}: it has no .BTF section, as a kernel built with CONFIG_DEBUG_INFO_BTF does`,
    );

  const vmlinux = parseTypes(path, section.data);
  const { buffer, byteOffset, length } = elf.section('.rodata')?.data ?? new Uint8Array();
  const constants = Buffer.from(buffer, byteOffset, length);
  return {
    release: releaseInBanner(constants),
    arch: machine === Machine.arm64 ? 'arm64' : machine === Machine.x86_64 ? 'x86_64' : undefined,
    config: embeddedConfig(path, constants),
    symbols: symbolsOf(path, elf),
    vmlinux: () => vmlinux,
  };
}

export function readKernelFile(path: string): KernelParts {
  const bytes = readFile(path, MAX_IMAGE_MIB);
  const fileName = basename(path);
  if (isElf(bytes)) return { fileName, ...at(path, () => partsOfElf(path, readElf(bytes))) };
  const magic = bytes.toString('hex', 0, 4);
  if (PACKED.test(magic))
    throw new KernelError(`${path}: compressed; unpack the BTF or the vmlinux in it first`);
  if (!RAW_BTF.test(magic)) throw new KernelError(`${path}: neither raw BTF nor a vmlinux ELF file`);
  const vmlinux = at(path, () => parseTypes(path, bytes));
  return { fileName, vmlinux: () => vmlinux };
}
