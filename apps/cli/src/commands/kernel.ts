import { Exit } from '@drybpf/common/exit';
import type { Io } from '@drybpf/common/io';
import { uninterrupted } from '@drybpf/common/signals';
import { BUNDLED_KERNELS, loadBundledKernel } from '@drybpf/linux';
import { parseKernelNames, saveSnapshot } from '@drybpf/linux/node';
import { escapeName } from '@drybpf/stats/text';
import { count } from '../print/verdicts.js';

export interface ListOptions {
  readonly json?: boolean;
}

export interface SnapshotOptions {
  readonly root?: string;
}

export async function listKernels({ json }: ListOptions, io: Io): Promise<number> {
  const [standard] = parseKernelNames([]);
  const kernels = await Promise.all(
    BUNDLED_KERNELS.map(async (name) => {
      const { release, arch, modules } = await loadBundledKernel(name);
      return {
        name,
        release,
        arch,
        modules: modules.map((module) => module.name),
        default: name === standard,
      };
    }),
  );
  const width = Math.max(...kernels.map(({ name }) => name.length));
  const lines = kernels.map((kernel) => {
    const facts = [`Linux ${kernel.release}`, kernel.arch, count(kernel.modules.length, 'module')];
    return json
      ? JSON.stringify(kernel)
      : `${kernel.name.padEnd(width)}  ${facts.join(', ')}${kernel.default ? ' (default)' : ''}`;
  });
  await io.out(`${lines.join('\n')}\n`);
  return Exit.accepted;
}

export async function snapshot(folder: string, { root }: SnapshotOptions, io: Io): Promise<number> {
  const { release, files, gaps } = await uninterrupted(() => saveSnapshot(folder, { root }));
  for (const { file, reason } of gaps) io.err(`drybpf: note: ${escapeName(`left out ${file}: ${reason}`)}\n`);
  const modules = files.filter((name) => name.startsWith('btf/') && name !== 'btf/vmlinux');
  const others = files.filter((name) => !modules.includes(name));
  const saved = [
    ...others,
    ...(modules.length > 0 ? [`the types of ${count(modules.length, 'module')}`] : []),
  ];
  await io.out(`${escapeName(`Saved Linux ${release} in ${folder}: ${saved.join(', ')}.`)}\n`);
  return Exit.accepted;
}
