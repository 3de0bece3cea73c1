import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Btf } from '@drybpf/btf';
import { createKernel, findOption, KernelError, type LinuxKernel } from '../kernel.js';
import type { KernelParts } from '../sources/parts.js';
import { at, readFile, statOf } from './files.js';
import { parseConfig, parseCpus, parseRelease, symbolsOf } from './snapshot-files.js';

/** A snapshot's files, on disk or in memory, by their names in its folder. */
export interface SnapshotFiles {
  readonly names: readonly string[];
  read(name: string): Buffer;
  /** What an error calls the file. */
  path(name: string): string;
}

function filesIn(folder: string): SnapshotFiles {
  if (!statOf(folder)?.isDirectory())
    throw new KernelError(`${folder}: no such folder, and a kernel snapshot is one`);
  const path = (name: string): string => join(folder, name);
  const types = statOf(path('btf')) ? at(path('btf'), () => readdirSync(path('btf'))) : [];
  return {
    names: [
      ...['release', 'config', 'kallsyms', 'cpus'].filter((name) => statOf(path(name))),
      ...types.filter((name) => !name.startsWith('.')).map((name) => `btf/${name}`),
    ],
    read: (name) => readFile(path(name)),
    path,
  };
}

/** The large files are read when first needed. */
export function partsOf(files: SnapshotFiles): KernelParts {
  const has = (name: string): boolean => files.names.includes(name);
  const parse = <T>(name: string, parser: (bytes: Buffer, path: string) => T): T | undefined =>
    has(name) ? parser(files.read(name), files.path(name)) : undefined;
  const types = (name: string, base?: Btf): Btf =>
    at(files.path(`btf/${name}`), () => Btf.parse(files.read(`btf/${name}`), { base }));
  const names = files.names
    .flatMap((name) => (name.startsWith('btf/') && name !== 'btf/vmlinux' ? name.slice('btf/'.length) : []))
    .sort();
  return {
    config: parse('config', parseConfig),
    release: parse('release', parseRelease),
    cpus: parse('cpus', parseCpus),
    symbols: has('kallsyms') ? symbolsOf(() => files.read('kallsyms'), files.path('kallsyms')) : undefined,
    // A module's types mean nothing without those that they continue.
    ...(has('btf/vmlinux') ? { vmlinux: () => types('vmlinux'), modules: { names, types } } : {}),
  };
}

export function readSnapshotParts(folder: string): KernelParts {
  const parts = partsOf(filesIn(folder));
  if (parts.release !== undefined || parts.vmlinux) return parts;
  throw new KernelError(`${folder}: not a kernel snapshot; it has neither release nor btf/vmlinux`);
}

/**
 * Opens a folder with a kernel's `release`, `config`, `kallsyms`, `btf/` and, optionally, `cpus`. The large
 * files are read when first needed, so a `KernelError` for a damaged one may come then. `openKernel` also takes
 * a folder that lacks some.
 */
export function readSnapshot(folder: string): LinuxKernel {
  const files = filesIn(folder);
  const { release, config, cpus, symbols, vmlinux, modules } = partsOf(files);
  if (release === undefined || config === undefined || !symbols || !vmlinux || !modules) {
    const missing = ['release', 'config', 'kallsyms', 'btf/vmlinux'].filter(
      (name) => !files.names.includes(name),
    );
    throw new KernelError(`${folder}: not a whole kernel snapshot; it lacks ${missing.join(', ')}`);
  }
  return createKernel({
    release,
    arch: findOption(config, 'CONFIG_ARM64') === 'y' ? 'arm64' : 'x86_64',
    cpus,
    modules: modules.names,
    types: (name, base) => (base ? modules.types(name, base) : vmlinux()),
    config: () => config,
    ...symbols,
  });
}
