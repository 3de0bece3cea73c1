import type { Btf } from '@drybpf/btf';
import type { Behaviours } from './behaviours.js';

export interface KernelModule {
  readonly name: string;
  /** Split BTF on top of `vmlinux`. */
  readonly types: Btf;
}

/** What a loader and a verifier can know of a kernel. Implementations read each part on first use. */
export interface Kernel {
  readonly release: string;
  readonly arch: 'x86_64' | 'arm64';
  /** The number of possible CPUs. */
  readonly cpus: number;
  readonly vmlinux: Btf;
  /** The loaded modules that have BTF. */
  readonly modules: readonly KernelModule[];
  readonly behaviours: Behaviours;
  /** An option's value as `.config` spells it (`y`, `m`, `250`, `"text"`), by its whole `CONFIG_…` name. */
  config(name: string): string | undefined;
  /** Whether kallsyms lists the name. */
  hasSymbol(name: string): boolean;
  /** Its address there, when that is known. It changes with each boot, and only shows in logs. */
  symbolAddress?(name: string): bigint | undefined;
}
