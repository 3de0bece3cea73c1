import { Exit, worse } from '@drybpf/common/exit';
import { listInputs, type Input } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import { labelOf } from '@drybpf/common/objects';
import { escapeName } from '@drybpf/stats/text';
import { openVerifier, reportProblems, SettingsUse } from '../batch/batch.js';
import type { Settings } from '../batch/checker.js';
import { parseLoadOptions } from '../environment.js';
import { createPrinter, type Format } from '../explaining/printers.js';
import type { BatchOptions } from '../options.js';

export interface VerifyOptions extends BatchOptions {
  readonly json?: boolean;
  readonly format?: Format;
  readonly program?: readonly string[];
  readonly watch?: boolean;
}

const STATUS = { success: Exit.accepted, failure: Exit.rejected, unsupported: Exit.unsupported } as const;

function settingsOf(options: VerifyOptions): Settings {
  return {
    ...parseLoadOptions(options),
    log: {
      level: (options.logLevel ?? 0) as 0 | 1 | 2,
      size: options.logSize || undefined,
      fixed: options.logFixed,
    },
    fixups: 'maps',
    explains: true,
    together: options.together,
    filters: (options.program ?? []).map((program) => ({ kind: 'name', deny: false, program })),
  };
}

export async function verify(args: readonly string[], options: VerifyOptions, io: Io): Promise<number> {
  const settings = settingsOf(options);
  const verifier = await openVerifier(settings, io);
  const style = { colour: io.colour, showsLog: Boolean(options.logLevel) };

  async function verifyInputs(inputs: readonly Input[], isPartial = false): Promise<number> {
    const totals = { success: 0, failure: 0, unsupported: 0 };
    const use = new SettingsUse(settings);
    const printer = await createPrinter(
      options.format ?? (options.json ? 'json' : 'text'),
      style,
      settings.kernels,
    );
    let status: number = Exit.accepted;
    for await (const result of verifier.check(inputs, { jobs: options.jobs, isPartial })) {
      await io.out(await printer.object(result));
      status = worse(status, reportProblems(result, io));
      use.add(result);
      for (const { verdict } of result.programs) {
        totals[verdict]++;
        status = worse(status, STATUS[verdict]);
      }
      if (!result.problem && result.programs.length + result.skipped === 0) {
        io.err(`drybpf: note: ${escapeName(labelOf(result.path, result.embedded))} has no programs\n`);
      }
    }

    const verified = totals.success + totals.failure + totals.unsupported;
    await io.out(printer.end(totals));
    if (isPartial) return status;
    if (verified === 0 && options.program && status === Exit.accepted) {
      io.err(`drybpf: no program matches ${escapeName(options.program.join(' or '))}\n`);
      return Exit.badInput;
    }
    return worse(status, use.report(io));
  }

  if (options.watch) return (await import('../watch.js')).watchInputs(args, io, verifyInputs);
  return verifyInputs(await listInputs(args, io));
}
