import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Job } from './dimensions.js';

export interface Cost {
  readonly status: number | null;
  readonly stderr: string;
  /** Of CPU, so that a busy machine does not count. */
  readonly seconds: number;
  /** The peak of resident memory. */
  readonly mib: number;
}

const PROBE = `process.on('exit', () => require('node:fs').writeSync(3, JSON.stringify(process.resourceUsage())))`;

/** Runs the built `drybpf` on a job, with a heap of 256 MiB. */
export function measure(cli: string, { command, files }: Job): Cost {
  const cwd = mkdtempSync(join(tmpdir(), 'drybpf-fuzz-'));
  try {
    for (const [name, contents] of Object.entries({ ...files, 'probe.cjs': PROBE })) {
      writeFileSync(join(cwd, name), typeof contents === 'number' ? '' : contents);
      if (typeof contents === 'number') truncateSync(join(cwd, name), contents);
    }
    // A child starts with its parent's peak of memory, so a small shell goes between.
    const node = [process.execPath, '--max-old-space-size=256', '--require', './probe.cjs', cli];
    const { status, output } = spawnSync('sh', ['-c', '"$@"; exit', 'sh', ...node, ...command.split(' ')], {
      cwd,
      encoding: 'utf8',
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    const usage = output[3] ? (JSON.parse(output[3]) as NodeJS.ResourceUsage) : undefined;
    const seconds = usage ? (usage.userCPUTime + usage.systemCPUTime) / 1e6 : Infinity;
    return { status, stderr: output[2] ?? '', seconds, mib: (usage?.maxRSS ?? Infinity) / 1024 };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
