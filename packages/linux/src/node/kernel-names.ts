import { existsSync } from 'node:fs';
import type { Kernel } from '@drybpf/uapi';
import { BUNDLED_KERNELS, DEFAULT_KERNEL } from '../bundled.js';
import { KernelError } from '../kernel.js';

export const HOST = 'host';

/** Nobody runs `next`, so `all` should not fail a build over it. */
const RELEASED = BUNDLED_KERNELS.filter((name) => name !== 'next');

export interface OpenKernelOptions {
  /** `arm64` gives an x86-64 kernel that architecture's registers. */
  readonly arch?: Kernel['arch'];
  /** What `uname -r` prints, in place of what a kernel that is not bundled says or suggests. */
  readonly release?: string;
  /** The number of possible CPUs, in place of the kernel's. */
  readonly cpus?: number;
  /** Where `host` finds `/proc`, `/sys` and `/boot`. The default is `/`. */
  readonly root?: string;
}

/** A comma separates, unless it is part of a path that exists. */
function split(list: string): string[] {
  const words = list.split(',');
  const names: string[] = [];
  for (let start = 0, end; start < words.length; start = end) {
    end = words.length;
    while (end > start + 1 && !existsSync(words.slice(start, end).join())) end--;
    const name = words.slice(start, end).join();
    names.push(existsSync(name) ? name : name.trim());
  }
  if (names.includes('')) throw new KernelError(`'${list}': a kernel's name is missing`);
  return names;
}

/** The kernels that lists such as `6.1,6.12` or `all` name, each once. Without any, the default one. */
export function parseKernelNames(lists: readonly string[]): string[] {
  const names = lists.flatMap(split).flatMap((name) => (name === 'all' ? RELEASED : name));
  return names.length > 0 ? [...new Set(names)] : [DEFAULT_KERNEL];
}
