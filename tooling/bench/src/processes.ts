import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { readCsv } from '@drybpf/stats';

/** This code is bundled into dist/chunks. */
const CLI = fileURLToPath(new URL('../../../../apps/cli/dist/main.js', import.meta.url));

export type Command = readonly [program: string, ...args: string[]];

export function drybpf(...args: string[]): Command {
  return [process.execPath, CLI, ...args];
}

export function execute([program, ...args]: Command): SpawnSyncReturns<Buffer> {
  const result = spawnSync(program, args, { maxBuffer: 2 ** 30 });
  if (result.error) throw result.error;
  // 1 is a rejected program, which is as good to time as any.
  if (result.status === 0 || (result.status === 1 && result.stdout.length > 0)) return result;
  throw new Error(`${program} failed: ${result.stderr.toString().trim().split('\n').at(-1) ?? ''}`);
}

/** The seconds that a veristat-like command reports for all its programs together. */
export function verifierSeconds(command: Command): number {
  const { stdout } = execute([...command, '-q', '-o', 'csv', '-e', 'file,prog,duration']);
  return readCsv(stdout, 'the output').rows.reduce((sum, { duration }) => sum + duration, 0) / 1e6;
}

const REPORT_MEMORY = 'process.on("exit",()=>console.error("\\nmaxRSS",process.resourceUsage().maxRSS))';

/** The most memory that a Node command held, in MiB. */
export function peakMemory([node, ...args]: Command): number {
  const { stderr } = execute([node, '--import', `data:text/javascript,${REPORT_MEMORY}`, ...args]);
  return (
    Math.max(...Array.from(stderr.toString().matchAll(/^maxRSS (\d+)$/gm), ([, kib]) => Number(kib))) / 1024
  );
}
