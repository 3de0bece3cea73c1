import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This file runs from replay/src, or in a bundle in the dist/chunks of any tool in tooling/.
const TOOLING = new URL(import.meta.url.endsWith('.ts') ? '../../' : '../../../', import.meta.url);
const SOURCE = new URL('replay/guest/load.c', TOOLING);

export interface KernelAnswer {
  /** `set-up` when the kernel refused a map, the types or the target program, and never saw this program. */
  readonly stage: 'load' | 'set-up';
  /** Positive; 0 on success. */
  readonly errno: number;
  readonly log: string;
}

export function parseAnswers(output: Buffer): KernelAnswer[] {
  const answers: KernelAnswer[] = [];
  for (let at = 0; at < output.length;) {
    const start = output.indexOf('\n', at) + 1;
    const header = /^(\d+) (load|set-up) (\d+)\n$/.exec(output.toString('utf8', at, start));
    if (!header) throw new Error(`the guest printed something else than an answer at byte ${at}`);
    at = start + Number(header[3]);
    const stage = header[2] === 'load' ? 'load' : 'set-up';
    answers.push({ stage, errno: Number(header[1]), log: output.toString('utf8', start, at) });
  }
  return answers;
}

/**
 * Gives a real kernel's answer to each of `encodeLoad`'s results, all from one boot. `guest` is a command which,
 * with a shell command and some files as further arguments, runs that as root in a guest's folder that holds the
 * files, and prints its output. The host needs a C compiler (`$CC`, or `cc`) that can link statically.
 */
export function askKernel(loads: readonly Uint8Array[], guest: readonly string[]): KernelAnswer[] {
  const folder = mkdtempSync(join(tmpdir(), 'drybpf-replay-'));
  try {
    const [program, input] = [join(folder, 'load'), join(folder, 'loads.bin')];
    execFileSync(process.env.CC ?? 'cc', ['-O2', '-static', '-o', program, fileURLToPath(SOURCE)]);
    writeFileSync(input, Buffer.concat(loads));
    const [command, ...options] = guest;
    const output = execFileSync(command, [...options, './load <loads.bin', program, input], {
      stdio: ['ignore', 'pipe', 'inherit'],
      maxBuffer: Infinity,
    });
    const answers = parseAnswers(output);
    if (answers.length !== loads.length)
      throw new Error(`the guest answered ${answers.length} of ${loads.length} loads`);
    return answers;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
