import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Btf, BtfError } from '@drybpf/btf';
import {
  createKernel,
  findOption,
  KernelError,
  MAX_CPUS,
  memoise,
  once,
  type LinuxKernel,
} from '../kernel.js';
import { seriesOf } from '../profiles.js';

const REQUIRED = ['release', 'config', 'kallsyms', 'btf/vmlinux'];
/** A kernel's largest file has about 10 MiB. */
const MAX_FILE_BYTES = 128 * 2 ** 20;

/** Gives the path to whatever the file system or the BTF reader refuses. */
function at<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (!(cause instanceof BtfError) && !(cause instanceof Error && 'syscall' in cause)) throw cause;
    throw new KernelError(`${path}: ${cause.message}`, { cause });
  }
}

function read(path: string): Buffer {
  const stats = at(path, () => statSync(path));
  if (!stats.isFile()) throw new KernelError(`${path}: not a file`);
  if (stats.size > MAX_FILE_BYTES) throw new KernelError(`${path}: larger than the limit of 128 MiB`);
  return at(path, () => readFileSync(path));
}

/** `TextDecoder` drops a byte-order mark. */
const readText = (path: string): string => new TextDecoder().decode(read(path));

function readRelease(path: string): string {
  const release = readText(path).trim();
  if (seriesOf(release) !== undefined && /^[!-~]{1,64}$/.test(release)) return release;
  throw new KernelError(`${path}: expected what uname -r prints, such as 6.12.9-amd64`);
}

/** Counts a list such as `0-3,8`. */
function readCpus(path: string): number {
  const sizes = readText(path)
    .split(',')
    .map((range) => {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range.trim()) ?? [];
      return Number(last) - Number(first) + 1;
    });
  const cpus = sizes.reduce((sum, size) => sum + size);
  if (sizes.every((size) => size > 0) && cpus <= MAX_CPUS) return cpus;
  throw new KernelError(`${path}: expected a list of up to ${MAX_CPUS} possible CPUs, such as 0-63`);
}

function readConfig(path: string): string {
  const config = readText(path);
  if (/^CONFIG_\w+=/m.test(config)) return config;
  throw new KernelError(`${path}: expected a kernel's .config, as plain text with CONFIG_NAME=value lines`);
}

function readKallsyms(path: string): Buffer {
  const kallsyms = read(path);
  if (/^[\da-f]+ \S \S/i.test(new TextDecoder().decode(kallsyms.subarray(0, 64)))) return kallsyms;
  throw new KernelError(`${path}: expected the lines of /proc/kallsyms, as ADDRESS TYPE NAME`);
}

/** A run asks for a few of some 200,000 names, so searching the bytes beats parsing them. */
function listedAddress(kallsyms: Buffer, name: string): string | undefined {
  if (!/^\S+$/.test(name)) return undefined;
  const needle = Buffer.from(` ${name}`);
  for (let found = kallsyms.indexOf(needle); found !== -1; found = kallsyms.indexOf(needle, found + 1)) {
    // A module's name follows after a tab. What a space follows is the type's letter.
    if ((kallsyms.at(found + needle.length) ?? 0) >= 0x20) continue;
    return kallsyms.toString('latin1', kallsyms.lastIndexOf('\n', found) + 1, found).split(' ')[0];
  }
  return undefined;
}

/** Without root, kallsyms shows every address as zero. */
function parseAddress(hex = ''): bigint | undefined {
  return /^[\da-f]{1,16}$/i.test(hex) ? BigInt(`0x${hex}`) || undefined : undefined;
}

/**
 * Opens a folder with a kernel's `release`, `config`, `kallsyms`, `btf/` and, optionally, `cpus`. The large
 * files are read when first needed, so a `KernelError` for a damaged one may come then.
 */
export function readSnapshot(folder: string): LinuxKernel {
  const path = (name: string): string => join(folder, name);
  if (!at(folder, () => statSync(folder, { throwIfNoEntry: false }))?.isDirectory()) {
    throw new KernelError(`${folder}: no such folder, and a kernel snapshot is one`);
  }
  const has = (name: string): boolean =>
    at(path(name), () => statSync(path(name), { throwIfNoEntry: false })) !== undefined;
  const missing = REQUIRED.filter((name) => !has(name));
  if (missing.length > 0)
    throw new KernelError(`${folder}: not a kernel snapshot; it lacks ${missing.join(', ')}`);

  const config = readConfig(path('config'));
  const kallsyms = once(() => readKallsyms(path('kallsyms')));
  const addressOf = memoise((name: string) => listedAddress(kallsyms(), name));
  return createKernel({
    release: readRelease(path('release')),
    arch: findOption(config, 'CONFIG_ARM64') === 'y' ? 'arm64' : 'x86_64',
    cpus: has('cpus') ? readCpus(path('cpus')) : undefined,
    modules: at(path('btf'), () => readdirSync(path('btf')))
      .filter((name) => name !== 'vmlinux' && !name.startsWith('.'))
      .sort(),
    types: (name, base) => at(path(`btf/${name}`), () => Btf.parse(read(path(`btf/${name}`)), { base })),
    config: () => config,
    hasSymbol: (name) => addressOf(name) !== undefined,
    symbolAddress: (name) => parseAddress(addressOf(name)),
  });
}
