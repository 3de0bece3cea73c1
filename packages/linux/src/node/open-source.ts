import { KernelError, type LinuxKernel } from '../kernel.js';
import { BUNDLED_KERNELS } from '../bundled.js';
import { completeKernel } from '../sources/complete.js';
import type { KernelParts } from '../sources/parts.js';
import { statOf } from './files.js';
import { HOST, type OpenKernelOptions } from './kernel-names.js';
import { checkRelease } from './snapshot-files.js';
import { readSnapshotParts } from './snapshot.js';

async function partsNamed(name: string, root: string): Promise<KernelParts> {
  if (name === HOST) return (await import('./capture.js')).readHostParts(root);
  const stats = statOf(name);
  if (stats?.isDirectory()) return readSnapshotParts(name);
  if (stats) return (await import('./kernel-file.js')).readKernelFile(name);
  throw new KernelError(
    `${name}: neither a bundled kernel (${BUNDLED_KERNELS.join(', ')}), ${HOST}, a file nor a folder`,
  );
}

/** Any kernel that is not bundled. */
export async function openSource(name: string, options: OpenKernelOptions): Promise<LinuxKernel> {
  const release =
    options.release === undefined ? undefined : checkRelease(options.release, `'${options.release}'`);
  const parts = await partsNamed(name, options.root ?? '/');
  const given = { release: release ?? parts.release, cpus: options.cpus ?? parts.cpus };
  return completeKernel(name, { ...parts, ...given }, options.arch);
}
