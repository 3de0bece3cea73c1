import { chmodSync, lstatSync, mkdirSync, mkdtempSync, readdirSync, renameSync } from 'node:fs';
import { rmSync, writeFileSync, type Stats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { KernelError } from '../kernel.js';
import { captureKernel, type SnapshotGap } from './capture.js';
import { at } from './files.js';

export interface SavedSnapshot {
  readonly release: string;
  /** The files that were written, by their names in the folder. */
  readonly files: readonly string[];
  readonly gaps: readonly SnapshotGap[];
}

/** Gives the empty folder that is there already, if one is. */
function checkVacant(folder: string, target: string): Stats | undefined {
  const stats = lstatSync(target, { throwIfNoEntry: false });
  // Replacing the current folder would leave the user's shell in one that is gone.
  if (!stats || (stats.isDirectory() && readdirSync(target).length === 0 && target !== resolve()))
    return stats;
  throw new KernelError(`${folder}: already exists; name a new folder`);
}

export function writeSnapshot(folder: string, root: string): SavedSnapshot {
  const target = resolve(folder);
  const empty = at(folder, () => checkVacant(folder, target));
  const { release, files, gaps } = captureKernel(root);
  at(folder, () => {
    mkdirSync(dirname(target), { recursive: true });
    // One rename makes it appear whole, and fails if anything has been put there meanwhile.
    const scratch = mkdtempSync(join(dirname(target), '.drybpf-'));
    try {
      const draft = join(scratch, 'snapshot');
      mkdirSync(join(draft, 'btf'), { recursive: true });
      for (const [name, bytes] of files) writeFileSync(join(draft, name), bytes);
      if (empty) chmodSync(draft, empty.mode);
      renameSync(draft, target);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  });
  return { release, files: [...files.keys()], gaps };
}
