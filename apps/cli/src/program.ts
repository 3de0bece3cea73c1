import { Option, type Command } from 'commander';
import { runCommand, type Finish } from '@drybpf/common/command';
import type { Io } from '@drybpf/common/io';
import { collect, wholeNumber } from '@drybpf/common/options';
import manifest from '../package.json' with { type: 'json' };
import type { InspectOptions } from './commands/inspect.js';
import type { ListOptions, SnapshotOptions } from './commands/kernel.js';
import type { ProfileOptions } from './commands/profile.js';
import type { RunOptions } from './commands/run.js';
import type { StatOptions } from './commands/stat.js';
import type { VerifyOptions } from './commands/verify.js';
import { addBatchOptions, addLoadOptions } from './options.js';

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
    .addOption(
      new Option('--format <format>', 'sarif is for code scanning, and github for annotations')
        .choices(['text', 'json', 'sarif', 'github'])
        .conflicts('json'),
    )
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

function addExplain(program: Command, io: Io, finish: Finish): void {
  program
    .command('explain')
    .description("show what a diagnostic's code means, with an example and its fix")
    .argument('[code]', 'such as unchecked-null; without one, all are listed')
    .action(async (code: string | undefined) =>
      finish((await import('./commands/explain.js')).explain(code, io)),
    );
}

function addProfile(program: Command, io: Io, finish: Finish): void {
  const command = program
    .command('profile')
    .description("show what spends the verifier's budget of a million instructions")
    .argument('<file>', 'a BPF object, or - for standard input')
    .option(
      '-p, --program <name>',
      'profile only this program, where * matches anything; repeatable',
      collect,
    )
    .option('-n, --top <n>', 'the entries in each table (default: 10)', wholeNumber(1, 2 ** 31 - 1))
    .option('--flame-graph <file>', 'write a flame graph to NAME.svg, or folded stacks to NAME.folded')
    .option('--json', 'print one line of JSON for each program');
  addLoadOptions(command).action(async (file: string, options: ProfileOptions) =>
    finish((await import('./commands/profile.js')).profile(file, options, io)),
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

function addRun(program: Command, io: Io, finish: Finish): void {
  const command = program
    .command('run')
    .description('verify a program, then run it and show what it did')
    .argument('<file>', 'a BPF object, or - for standard input')
    .argument('<program>', "the program's name")
    .addOption(
      new Option('--packet <hex>', 'the packet, from its Ethernet header on').conflicts([
        'packetFile',
        'pcap',
      ]),
    )
    .addOption(new Option('--packet-file <file>', "the packet's bytes").conflicts('pcap'))
    .option('--pcap <file>', 'run on each packet of a capture')
    .option('--context <value>', 'the context, as in \'{"mark": 7}\' or hex:0700')
    .option('--arg <value>', 'an argument of the tracepoint, function or hook; repeatable', collect)
    .option('--update <map[key]=value>', 'set a map entry first; repeatable', collect)
    .option('--cpu <n>', 'the CPU to run on (default: 0)', wholeNumber(0, 8191))
    .option('--repeat <n>', 'run so many times on each packet', wholeNumber(1, 2 ** 32 - 1))
    .option(
      '--step-limit <n>',
      'stop a run after so many instructions',
      wholeNumber(1, Number.MAX_SAFE_INTEGER),
    )
    .option('--json', 'print one line of JSON for each run');
  addLoadOptions(command)
    .addHelpText(
      'after',
      '\nExit status: 0 it ran, 1 a rejection or a fault, 2 bad usage or input, 3 unsupported.',
    )
    .action(async (file: string, name: string, options: RunOptions) =>
      finish((await import('./commands/run.js')).runProgram(file, name, options, io)),
    );
}

function addKernel(program: Command, io: Io, finish: Finish): void {
  const kernel = program.command('kernel').description("list the bundled kernels, or save this machine's");
  kernel
    .command('list')
    .description('list the bundled kernels')
    .option('--json', 'print one line of JSON for each')
    .action(async (options: ListOptions) =>
      finish((await import('./commands/kernel.js')).listKernels(options, io)),
    );
  kernel
    .command('snapshot')
    .description("save the running kernel's types, config, symbols and CPUs, for --kernel on any machine")
    .argument('<dir>', 'a new or empty folder')
    .option('--root <dir>', "where the machine's /proc, /sys and /boot are (default: /)")
    .action(async (folder: string, options: SnapshotOptions) =>
      finish((await import('./commands/kernel.js')).snapshot(folder, options, io)),
    );
}

function addConformancePlugin(program: Command, io: Io, finish: Finish): void {
  program
    .command('conformance-plugin')
    .description('run hex instructions from standard input, unverified, for bpf_conformance')
    .argument('[memory]', 'the bytes that r1 points to, in hex')
    .action(async (memory: string | undefined) =>
      finish((await import('./commands/conformance-plugin.js')).conformancePlugin(memory, io)),
    );
}

/** Runs a command line and gives its exit status. It never throws. */
export function run(args: readonly string[], io: Io): Promise<number> {
  return runCommand('drybpf', args, io, (program, finish) => {
    program
      .description("A dry run for BPF: Linux's verifier, with no root, no Linux and no VM.")
      .version(manifest.version)
      .enablePositionalOptions();
    for (const add of [
      addVerify,
      addExplain,
      addProfile,
      addStat,
      addInspect,
      addRun,
      addKernel,
      addConformancePlugin,
    ])
      add(program, io, finish);
  });
}
