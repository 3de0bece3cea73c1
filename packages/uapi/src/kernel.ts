import type { Btf } from '@drybpf/btf';
import type { Behaviours } from './behaviours.js';
import { ATTACH_TYPES, type AttachType } from './names.js';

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

/** Whether the kernel's BTF names the attach type. One without that list is taken to have them all. */
export function hasAttachType({ vmlinux }: Kernel, type: AttachType): boolean {
  const known = vmlinux.find('bpf_attach_type', 'enum')?.values;
  // The last of them marks the end.
  return !known || ATTACH_TYPES.indexOf(type) < known.length - 1;
}
