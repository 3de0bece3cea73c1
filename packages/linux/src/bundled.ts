import { Btf } from '@drybpf/btf';
import type { Archive, BundledKernelName } from './archive.js';
import { createKernel, KernelError, memoise, type LinuxKernel } from './kernel.js';

export const BUNDLED_KERNELS: readonly string[] = ['6.1', '6.12', 'next'] satisfies (
  BundledKernelName | 'next'
)[];
export const DEFAULT_KERNEL = '6.12';

export function kernelOfArchive(archive: Archive): LinuxKernel {
  const { release, arch, modules, symbolBlocks } = archive.manifest;
  const text = (part: string): string => new TextDecoder().decode(archive.read(part));
  const symbols = memoise((block: number) => `\n${text(`symbols/${block}`)}\n`);
  return createKernel({
    release,
    arch,
    modules,
    types: (name, base) =>
      Btf.parse(archive.read(`btf/${name}`), base ? { base } : { index: archive.read('btf-index') }),
    config: () => text('config'),
    hasSymbol(name) {
      const block = symbolBlocks.findLastIndex((first) => first <= name);
      return block !== -1 && !name.includes('\n') && symbols(block).includes(`\n${name}\n`);
    },
  });
}

const loaded = new Map<string, Promise<LinuxKernel>>();

async function load(name: BundledKernelName | 'next'): Promise<LinuxKernel> {
  try {
    if (name === 'next') return (await import('./next/kernel.js')).asNext(await loadBundledKernel('6.12'));
    // Imported late, so that a bundler gives it a chunk of its own, at a known distance from the kernels.
    const { openArchive } = await import('#open-archive');
    return kernelOfArchive(await openArchive(name));
  } catch (cause) {
    loaded.delete(name);
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new KernelError(`the bundled kernel ${name} cannot be read: ${reason}`, { cause });
  }
}

/** One of `BUNDLED_KERNELS`, read from disk under Node and fetched in a browser, once. */
export async function loadBundledKernel(name: string = DEFAULT_KERNEL): Promise<LinuxKernel> {
  if (!BUNDLED_KERNELS.includes(name)) {
    throw new KernelError(`no kernel '${name}' is bundled; there is ${BUNDLED_KERNELS.join(', ')}`);
  }
  const kernel = loaded.get(name) ?? load(name as BundledKernelName | 'next');
  loaded.set(name, kernel);
  return kernel;
}
