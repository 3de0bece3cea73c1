import { BUNDLED_KERNELS, DEFAULT_KERNEL, loadBundledKernel } from './bundled.js';
import { KernelError, withCpus, type LinuxKernel } from './kernel.js';
import type { OpenKernelOptions } from './node/kernel-names.js';
import type { SavedSnapshot } from './node/save-snapshot.js';

export type { SnapshotGap } from './node/capture.js';
export { parseKernelNames } from './node/kernel-names.js';
export { readSnapshot } from './node/snapshot.js';
export type { OpenKernelOptions, SavedSnapshot };

/** The kernel that a user names: a bundled one, `host`, a snapshot's folder, a BTF file or a `vmlinux`. */
export async function openKernel(
  name: string = DEFAULT_KERNEL,
  options: OpenKernelOptions = {},
): Promise<LinuxKernel> {
  const opened = BUNDLED_KERNELS.includes(name)
    ? await loadBundledKernel(name)
    : await (await import('./node/open-source.js')).openSource(name, options);
  const { arch = opened.arch, cpus } = options;
  const kernel = cpus === undefined ? opened : withCpus(opened, cpus);
  if (arch === kernel.arch) return kernel;
  if (arch === 'arm64') return (await import('./sources/arm64.js')).asArm64(kernel);
  throw new KernelError(`${name}: a kernel for ${kernel.arch} cannot stand for one for ${arch}`);
}

/**
 * Saves what can be read of the running kernel in a new or empty folder, which appears whole or not at all.
 * `root` is where the machine's `/proc`, `/sys` and `/boot` are.
 */
export async function saveSnapshot(
  folder: string,
  { root = '/' }: Pick<OpenKernelOptions, 'root'> = {},
): Promise<SavedSnapshot> {
  return (await import('./node/save-snapshot.js')).writeSnapshot(folder, root);
}
