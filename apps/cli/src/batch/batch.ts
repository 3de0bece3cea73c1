import { availableParallelism } from 'node:os';
import { Exit } from '@drybpf/common/exit';
import type { Input } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import { openEnvironments, reportKernelNotes } from '@drybpf/common/kernel';
import { labelOf } from '@drybpf/common/objects';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { nameOfSetting, type Settings } from './checker.js';
import { createCheckerForAll } from './kernels.js';
import { nameOf, type ObjectResult } from './results.js';

/** A thread starts cold and reads the kernel again, which a smaller share of a batch does not repay. */
const BYTES_PER_THREAD = 2 * 2 ** 20;
/** What a file costs however small it is, counted as bytes of object. */
const BYTES_PER_FILE = 16 * 2 ** 10;

export interface BatchRun {
  readonly jobs?: number;
  /** The inputs are only some of the objects that the presets and overrides are meant for. */
  readonly isPartial?: boolean;
  readonly quiet?: boolean;
}

/** The kernels and their models, kept warm for any number of batches. */
export interface BatchVerifier {
  /** Each object's result, in the order of the inputs however many threads there are. */
  check(inputs: readonly Input[], run?: BatchRun): AsyncGenerator<ObjectResult>;
}

function threadsFor(inputs: readonly Input[], jobs: number | undefined): number {
  const bytes = inputs.reduce((sum, { size }) => sum + size + BYTES_PER_FILE, 0);
  return Math.min(
    inputs.length,
    jobs ?? Math.min(availableParallelism(), Math.floor(bytes / BYTES_PER_THREAD)),
  );
}

export async function openVerifier(settings: Settings, io: Io): Promise<BatchVerifier> {
  // Also when threads do the work, so that a bad kernel or plugin is reported once.
  const environments = await openEnvironments(settings);
  const checker = await createCheckerForAll(settings, environments);
  for (const environment of environments) reportKernelNotes('drybpf', environment, io);

  async function* checkHere(inputs: readonly Input[], isPartial: boolean): AsyncGenerator<ObjectResult[]> {
    for (const input of inputs) yield await checker(input, isPartial || inputs.length > 1);
  }

  return {
    async *check(inputs, { jobs, isPartial = false, quiet = false } = {}) {
      const threads = threadsFor(inputs, jobs);
      const files =
        threads > 1
          ? (await import('./pool.js')).checkInPool(inputs, settings, threads)
          : checkHere(inputs, isPartial);
      const progress =
        io.terminal && !quiet && inputs.length > 1
          ? (await import('./progress.js')).createProgress(io.terminal, inputs.length)
          : undefined;
      let done = 0;
      try {
        progress?.show(done);
        for await (const results of files) {
          progress?.hide();
          yield* results;
          progress?.show(++done);
        }
      } finally {
        progress?.hide();
      }
    },
  };
}

/** Tells standard error of a bad file or a bug, and gives the exit status that it calls for. */
export function reportProblems({ path, embedded, problem, programs }: ObjectResult, io: Io): number {
  if (problem) {
    io.err(`drybpf: ${(problem.kind === 'bug' ? escapeLines : escapeName)(problem.message)}\n`);
    return problem.kind === 'bug' ? Exit.bug : Exit.badInput;
  }
  const broken = programs.filter(({ bug }) => bug !== undefined);
  for (const program of broken) {
    io.err(
      `drybpf: ${escapeName(`${labelOf(path, embedded)}/${nameOf(program)}`)}: internal error: ${escapeLines(program.bug ?? '')}\n`,
    );
  }
  return broken.length > 0 ? Exit.bug : Exit.accepted;
}

/** In a batch, a preset or an override need not fit every object, but one that fits none is a mistake. */
export class SettingsUse {
  private readonly unused: Set<string>;
  private isComplete = true;

  constructor({ verification }: Settings) {
    this.unused = new Set([...verification.presets, ...verification.mapOverrides].map(nameOfSetting));
  }

  add({ applied, problem }: ObjectResult): void {
    for (const name of applied) this.unused.delete(name);
    // An object whose settings were refused may be the one that has it, and has been reported.
    if (problem && problem.kind !== 'file') this.isComplete = false;
  }

  report(io: Io): number {
    if (!this.isComplete || this.unused.size === 0) return Exit.accepted;
    for (const name of this.unused) io.err(`drybpf: no object has the ${escapeName(name)}\n`);
    return Exit.badInput;
  }
}
