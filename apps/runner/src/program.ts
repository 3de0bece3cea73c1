import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { runCommand } from '@drybpf/common/command';
import type { Io } from '@drybpf/common/io';
import { addKernelOptions, collect, wholeNumber } from '@drybpf/common/options';
import manifest from '../package.json' with { type: 'json' };
import type { RunnerOptions } from './options.js';

function addOptions(program: Command): Command {
  program
    .optionsGroup('Selection, repeatable, as TEST or TEST/SUBTEST:')
    .option('-n, --num <numbers>', 'run these numbers, as in 1,3-5 or 2/1-4', collect)
    .option(
      '-t, --name <names>',
      'run the names that contain one of these, or of the lines of @FILE',
      collect,
    )
    .option('-b, --name-blacklist <names>', 'leave those out', collect)
    .option('-a, --allow <globs>', 'run these whole names, where * matches anything, or @FILE', collect)
    .option('-d, --deny <globs>', 'leave those out', collect)
    .optionsGroup('Output:')
    .option('-l, --list', 'list the selected tests, and run nothing')
    .option('-c, --count', 'count the selected tests, and run nothing')
    .option(
      '-v, --verbose',
      "print every verifier's log; -vvv at level 2",
      (_, count: number | undefined) => (count ?? 0) + 1,
    )
    .option('-s, --verifier-stats', "print the verifier's statistics")
    .option('-J, --json-summary <file>', 'write the totals and the failures as JSON')
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--debug', 'tell standard error where and when each test runs')
    .optionsGroup('Running:')
    .option('-j, --workers [n]', 'use up to N threads (without N: one for each core)', wholeNumber(1, 1024))
    .option('--timeout <seconds>', 'fail a test that takes longer', wholeNumber(1, 1_000_000), 120)
    .option('--step-limit <n>', 'fail a run of more instructions', wholeNumber(1, Number.MAX_SAFE_INTEGER));
  return addKernelOptions(program)
    .optionsGroup('Options:')
    .option('--include-dir', 'print the folder of drybpf_test.h, which has the annotations');
}

/** Gives a bare `-j` its number, so that it does not take the file after it for one. */
function completeWorkers(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.flatMap((arg, index) => {
    const isBare =
      index < end && /^(?:-[clsv]*j|--workers)$/.test(arg) && !/^-?\d+$/.test(args[index + 1] ?? '');
    return isBare ? [arg, String(availableParallelism())] : arg;
  });
}

/** Runs a command line and gives its exit status. It never throws. */
export function run(args: readonly string[], io: Io): Promise<number> {
  return runCommand('drybpf-test', completeWorkers(args), io, (program, finish) => {
    addOptions(program)
      .description(
        "Run the tests annotated in BPF objects, as the kernel's test_progs does, without a kernel.",
      )
      .version(manifest.version)
      .argument('[file...]', 'BPF objects, folders of them, @FILE with one a line, or - for standard input')
      .addHelpText(
        'after',
        '\nExit status: 0 nothing failed, 1 a test failed, 2 bad usage or no test selected.',
      )
      .action(async (files: string[], options: RunnerOptions) =>
        finish((await import('./run-tests.js')).runTests(files, options, io)),
      );
  });
}
