import type { Command } from 'commander';
import { addKernelOptions, collect, wholeNumber, type KernelOptions } from '@drybpf/common/options';

/** The options of every command that loads objects into a kernel. */
export interface LoadOptions extends KernelOptions {
  readonly caps?: string;
  readonly setGlobalVars?: readonly string[];
  readonly type?: string;
  readonly attachTo?: string;
  readonly map?: readonly string[];
  readonly strict?: boolean;
  readonly strictAlignment?: boolean;
  readonly anyAlignment?: boolean;
  readonly testStates?: boolean;
  readonly testRegInvariants?: boolean;
}

/** The options that `verify` and `stat` share beyond those. */
export interface BatchOptions extends LoadOptions {
  readonly jobs?: number;
  readonly logLevel?: number;
  readonly logSize?: number;
  readonly logFixed?: boolean;
  readonly together?: boolean;
}

export function addLoadOptions(command: Command): Command {
  return addKernelOptions(command)
    .option('--caps <list>', 'all (default), none, or some of bpf,perfmon,net_admin,sys_admin,sys_boot')
    .optionsGroup('Loading:')
    .option(
      '-G, --set-global-vars <preset>',
      "set a variable, as in 'a.b[1] = 2', or @FILE; repeatable",
      collect,
    )
    .option('--type <type>', 'the program type or section name, where a section gives none')
    .option('--attach-to <function>', 'the attach target, where a section gives none')
    .option('--map <name.field=n>', 'change a map, as in events.max_entries=4096; repeatable', collect)
    .option('--strict', 'refuse an object that libbpf refuses and other loaders take')
    .option('--strict-alignment', 'set BPF_F_STRICT_ALIGNMENT')
    .option('--any-alignment', 'set BPF_F_ANY_ALIGNMENT')
    .option('-t, --test-states', 'set BPF_F_TEST_STATE_FREQ')
    .option('-r, --test-reg-invariants', 'set BPF_F_TEST_REG_INVARIANTS')
    .optionsGroup('Options:');
}

export function addBatchOptions(command: Command): Command {
  return addLoadOptions(
    command
      .addHelpText(
        'after',
        '\nSeveral kernels give a table: --kernel 6.1,6.12, or --kernel repeated, or --kernel all.',
      )
      .option(
        '--log-size <bytes>',
        "the log's buffer; a longer log fails the load",
        wholeNumber(0, 2 ** 30 - 1),
      )
      .option('--together', "count an object's other programs as loaded, for its program arrays")
      .option('--log-fixed', 'keep the start of a log that is too long, not its end')
      .option(
        '-j, --jobs <n>',
        'threads (default: all cores for a large batch, else 1)',
        wholeNumber(1, 1024),
      ),
  );
}
