import { readdirSync, statSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { loadBundledKernel } from '@drybpf/linux';
import { benchmarkGenerated } from './generated.js';
import { benchmarkObjects, type Plan } from './objects.js';

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

function objectsAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => name.endsWith('.o'))
    .sort()
    .map((name) => join(path, name));
}

async function benchmark(paths: readonly string[], options: Omit<Plan, 'files'>): Promise<void> {
  const files = paths.flatMap(objectsAt);
  if (files.length === 0 && (paths.length > 0 || options.veristat !== undefined))
    throw new Error('there are no objects to time');
  console.log(
    `${cpus().at(0)?.model ?? 'CPU'}, ${availableParallelism()} cores, Node ${process.version}; medians of ${options.runs}`,
  );
  if (files.length > 0) for (const line of benchmarkObjects({ ...options, files })) console.log(line);
  else for (const line of benchmarkGenerated(await loadBundledKernel(), options.runs)) console.log(line);
}

const command: Command = new Command('npm run bench --')
  .description('Time drybpf on objects or, without any, on generated programs.')
  .argument('[object...]', 'BPF objects, or folders of them')
  .option('--veristat <path>', "also time this veristat, which loads the objects into this machine's kernel")
  .option('--runs <n>', 'how often to take each measurement', count, 3)
  .option('--scale <n>', 'also take a batch of N times the objects', count)
  .action(benchmark);

command.parseAsync().catch((error: unknown) => {
  command.error(`bench: ${error instanceof Error ? error.message : String(error)}`);
});
