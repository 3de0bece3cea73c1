import { Command, CommanderError, Option } from 'commander';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import manifest from '../package.json' with { type: 'json' };
import type { InspectOptions } from './commands/inspect.js';
import type { StatOptions } from './commands/stat.js';
import type { VerifyOptions } from './commands/verify.js';
import { isInputError, OutputError, stackOf } from './errors.js';
import { Exit } from './exit.js';
import type { Io } from './io.js';
import { addBatchOptions, collect, wholeNumber } from './options.js';

/** Runs a command's code, which is imported only now, and keeps its exit status. */
type Finish = (status: Promise<number>) => Promise<void>;

const FILES = 'BPF objects, folders of them, @FILE with one a line, or - for standard input';

function addVerify(program: Command, io: Io, finish: Finish): void {
  const command = program
    .command('verify')
    .description('say whether the kernel accepts each program')
    .argument('<file...>', FILES)
    .option(
      '-l, --log-level <level>',
      "print the verifier's log: 1 the last path, 2 every path",
      wholeNumber(0, 2),
    )
    .option('--json', 'print one line of JSON for each program')
    .option('-p, --program <name>', 'verify only this program, where * matches anything; repeatable', collect)
    .option('-w, --watch', 'verify an object again whenever it changes');
  addBatchOptions(command)
    .addHelpText(
      'after',
      '\nExit status: 0 all accepted, 1 a rejection, 2 bad usage or input, 3 unsupported.',
    )
    .action(async (files: string[], options: VerifyOptions) =>
      finish((await import('./commands/verify.js')).verify(files, options, io)),
    );
}

function addStat(program: Command, io: Io, finish: Finish): void {
  const command = program
    .command('stat')
    .description("collect and compare the verifier's statistics, as veristat does")
    .argument('<file...>', `${FILES}; CSV files with -R and -C`)
    .version(`drybpf stat v${manifest.version}`)
    .option('-v, --verbose', "print each program's log")
    .addOption(new Option('-q, --quiet', 'print only the results').conflicts(['verbose', 'debug']))
    .option('-d, --debug', 'like -v, with what the loader found in each object')
    .option('-l, --log-level <level>', 'the level of the log that -v prints (default: 1)', wholeNumber(0, 15))
    .option('-e, --emit <stats>', 'the columns, such as file,prog,insns, or all', collect)
    .option('-s, --sort <stats>', 'the order, such as insns, insns^ or |insns_pct|', collect)
    .option('-n, --top-n <n>', 'show only the first N rows', wholeNumber(0, 2 ** 31 - 1))
    .option('-f, --filter <filter>', 'GLOB, FILE/PROGRAM, STAT>N, !FILTER or @FILE; repeatable', collect)
    .addOption(
      new Option('-o, --output-format <format>', 'the format')
        .choices(['table', 'csv', 'json', 'markdown'])
        .default('table'),
    )
    .option(
      '-S, --top-src-lines <n>',
      'print the N source lines that are visited most',
      wholeNumber(0, 2 ** 31 - 1),
    )
    .option('-R, --replay', 'show saved results, merging several files')
    .addOption(
      new Option('-C, --compare', 'compare two sets of saved results').conflicts(['replay', 'baseline']),
    )
    .addOption(
      new Option('--shard <i/n>', 'take only part I of N of the objects').conflicts(['replay', 'compare']),
    )
    .option('--baseline <csv>', 'exit 1 if a program is newly rejected')
    .option('--max-regression <limit>', 'exit 1 also on growth past this, as in 10% or insns=10%,stack=0%');
  addBatchOptions(command).action(async (files: string[], options: StatOptions) =>
    finish((await import('./commands/stat.js')).stat(files, options, io)),
  );
}

function addInspect(program: Command, io: Io, finish: Finish): void {
  program
    .command('inspect')
    .description("list an object's programs, maps, variables and types, or disassemble it")
    .argument('<file...>', FILES)
    .option('-d, --disassemble', 'print the instructions, with their source lines')
    .option('-p, --program <name>', 'disassemble only this function; repeatable', collect)
    .option('--types', 'print every type with its members')
    .option('--json', 'print one line of JSON for each object')
    .action(async (files: string[], options: InspectOptions) =>
      finish((await import('./commands/inspect.js')).inspect(files, options, io)),
    );
}

async function dispatch(args: readonly string[], io: Io): Promise<number> {
  let status: number = Exit.accepted;
  let help = '';
  const finish: Finish = async (pending) => {
    status = await pending;
  };
  const program = new Command('drybpf')
    .description("A dry run for BPF: Linux's verifier, with no root, no Linux and no VM.")
    .version(manifest.version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ writeOut: (text) => (help += text), writeErr: io.err });
  for (const add of [addVerify, addStat, addInspect]) add(program, io, finish);

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) return Exit.badInput;
    await io.out(help);
  }
  return status;
}

/** Runs a command line and gives its exit status. It never throws. */
export async function run(args: readonly string[], io: Io): Promise<number> {
  try {
    return await dispatch(args, io);
  } catch (error) {
    if (error instanceof OutputError && error.isClosedPipe) return Exit.closedPipe;
    if (isInputError(error)) {
      io.err(`drybpf: ${escapeName(error.message)}\n`);
      return Exit.badInput;
    }
    io.err(`drybpf: internal error: ${escapeLines(stackOf(error))}\n`);
    return Exit.bug;
  }
}
