import { InvalidArgumentError, type Command } from 'commander';

/** The options of every command that loads objects into a kernel. */
export interface LoadOptions {
  readonly kernel?: string;
  readonly cpus?: number;
  readonly caps?: string;
  readonly plugin?: readonly string[];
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

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

export function addLoadOptions(command: Command): Command {
  return command
    .optionsGroup('Kernel:')
    .option('-k, --kernel <name|dir>', "a bundled kernel, or a snapshot's folder (default: 6.12)")
    .option('--cpus <n>', "possible CPUs (default: a snapshot's own, else 64)", wholeNumber(1, 8192))
    .option('--caps <list>', 'all (default), none, or some of bpf,perfmon,net_admin,sys_admin,sys_boot')
    .option('--plugin <module>', 'add the models that a JavaScript module exports; repeatable', collect)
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
