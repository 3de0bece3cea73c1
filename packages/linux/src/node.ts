import { existsSync } from 'node:fs';
import { BUNDLED_KERNELS, DEFAULT_KERNEL, loadBundledKernel } from './bundled.js';
import { KernelError, type LinuxKernel } from './kernel.js';
import { readSnapshot } from './node/snapshot.js';

export { readSnapshot };

/** The kernel that a user names: a bundled one, or else a snapshot's folder. */
export async function openKernel(nameOrFolder: string = DEFAULT_KERNEL): Promise<LinuxKernel> {
  if (BUNDLED_KERNELS.includes(nameOrFolder)) return loadBundledKernel(nameOrFolder);
  if (existsSync(nameOrFolder)) return readSnapshot(nameOrFolder);
  throw new KernelError(
    `${nameOrFolder}: neither a bundled kernel (${BUNDLED_KERNELS.join(', ')}) nor a snapshot's folder`,
  );
}
