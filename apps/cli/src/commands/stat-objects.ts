import { basename } from 'node:path';
import { UsageError } from '@drybpf/common/errors';
import { Exit, worse } from '@drybpf/common/exit';
import { listInputs, type Input } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import { labelOf } from '@drybpf/common/objects';
import { EMPTY_ROW, formatTopSourceLines, selectsName, STATS } from '@drybpf/stats';
import type { Filter, Format, KernelRows, Results, Row, Totals } from '@drybpf/stats';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import type { LogOptions } from '@drybpf/verifier';
import { openVerifier, reportProblems, SettingsUse } from '../batch/batch.js';
import type { Settings } from '../batch/checker.js';
import { byProgram, reasonFor } from '../batch/kernels.js';
import { nameOf, type ObjectResult, type ProgramResult } from '../batch/results.js';
import { parseLoadOptions } from '../environment.js';
import type { BatchOptions } from '../options.js';

export interface CollectOptions extends BatchOptions {
  readonly outputFormat: Format;
  readonly verbose?: boolean;
  readonly debug?: boolean;
  readonly quiet?: boolean;
  readonly topSrcLines?: number;
  readonly shard?: string;
  readonly baseline?: string;
}

export interface Collected {
  readonly results: Results;
  /** With several kernels, the results are here instead. */
  readonly compared?: { readonly kernels: readonly string[]; readonly programs: readonly KernelRows[] };
  readonly totals: Totals;
  readonly status: number;
  readonly hasBadFile: boolean;
}

const isVerbose = ({ verbose, debug }: CollectOptions): boolean => verbose === true || debug === true;

/** veristat's `-l` is the kernel's bit mask: 1 and 2 are the levels, 4 the statistics, and 8 a fixed log. */
function logOf(options: CollectOptions): LogOptions {
  if (!isVerbose(options) && !options.topSrcLines) return {};
  const mask = options.logLevel || (isVerbose(options) ? 1 : 2);
  return {
    level: mask & 2 ? 2 : mask & 1 ? 1 : 0,
    size: options.logSize || undefined,
    fixed: options.logFixed === true || (mask & 8) !== 0,
  };
}

/** Deals the files out in the order of their paths, so every machine finds the same parts. */
function shardOf(inputs: readonly Input[], shard: string): Input[] {
  const [, part, parts] = (/^(\d+)\/(\d+)$/.exec(shard) ?? []).map(Number);
  if (!(part >= 1 && part <= parts))
    throw new UsageError(`--shard takes I/N with I from 1 to N, not '${shard}'`);
  return inputs
    .toSorted((left, right) => Number(left.path > right.path) - Number(left.path < right.path))
    .filter((_, index) => index % parts === part - 1);
}

function rowOf(file: string, { name, verdict, size, type, attachType, statistics }: ProgramResult): Row {
  const row = {
    ...EMPTY_ROW,
    file_name: file,
    prog_name: name,
    verdict,
    prog_size: size,
    prog_type: type,
    attach_type: attachType ?? EMPTY_ROW.attach_type,
  };
  if (!statistics) return row;
  return {
    ...row,
    duration: Math.round(statistics.duration),
    total_insns: statistics.insns,
    total_states: statistics.totalStates,
    peak_states: statistics.peakStates,
    max_states_per_insn: statistics.maxStatesPerInsn,
    max_mark_read_len: statistics.longestMarkReadWalk,
    stack_depth: statistics.subprograms.reduce((sum, { stackDepth }) => sum + stackDepth, 0),
    mem_peak: Math.floor(statistics.peakMemory / 2 ** 20),
  };
}

function kernelRowsOf(file: string, results: readonly ProgramResult[]): KernelRows {
  const rows = results.map((result) => ({ ...rowOf(file, result), reason: result.reason }));
  return { rows, reason: reasonFor(results) };
}

/** What veristat prints while it works. */
function narrate(result: ObjectResult, options: CollectOptions): string {
  const path = escapeName(labelOf(result.path, result.embedded));
  const file = escapeName(labelOf(basename(result.path), result.embedded));
  let text = options.quiet || options.outputFormat !== 'table' ? '' : `Processing '${file}'...\n`;
  for (const program of result.programs) {
    const { verdict, duration } = rowOf(file, program);
    const name = escapeName(nameOf(program));
    // veristat prints this among the rows of a CSV too, where it spoils the file.
    if (!options.quiet && options.outputFormat === 'table' && program.notes.some(isGuess)) {
      text += `Using guessed program type '${program.type}' for ${file}/${name}...\n`;
    }
    if (isVerbose(options)) {
      text += `PROCESSING ${path}/${name}, DURATION US: ${duration}, VERDICT: ${verdict}, VERIFIER LOG:\n`;
      text += `${escapeLines(program.log)}\n`;
    }
    if (options.topSrcLines) text += formatTopSourceLines(nameOf(program), program.log, options.topSrcLines);
  }
  return text;
}

const isGuess = ({ code }: { code: string }): boolean => code === 'guessed-program-type';

/** What goes to standard error beside the results. */
function* remarksOn(result: ObjectResult, options: CollectOptions): Generator<string> {
  const file = labelOf(result.path, result.embedded);
  if (!options.quiet) for (const { message } of result.notes) yield `${file}: note: ${message}`;
  for (const program of result.programs) {
    const { section, type, size, verdict, stage, message = '', hint, notes, bug } = program;
    const label = `${file}/${nameOf(program)}`;
    if (options.debug) yield `${label}: section '${section}', type ${type}, ${size} instructions`;
    if (!options.quiet) for (const note of notes) if (!isGuess(note)) yield `${label}: note: ${note.message}`;
    if (verdict === 'unsupported' && bug === undefined) yield `${label}: unsupported: ${message}`;
    if (stage === 'loader' && isVerbose(options))
      yield `${label}: ${message}${hint === undefined ? '' : ` (${hint})`}`;
  }
}

export async function collectStats(
  args: readonly string[],
  options: CollectOptions,
  filters: readonly Filter[],
  io: Io,
): Promise<Collected> {
  const settings: Settings = {
    ...parseLoadOptions(options),
    log: logOf(options),
    fixups: 'veristat',
    together: options.together,
    filters,
  };
  const { kernels } = settings;
  if (kernels.length > 1 && options.baseline !== undefined)
    throw new UsageError('--baseline takes one kernel; keep a baseline for each');
  const listed = await listInputs(args, io);
  const dealt = options.shard === undefined ? listed : shardOf(listed, options.shard);
  const inputs: Input[] = [];
  for (const input of dealt) {
    if (selectsName(filters, basename(input.path))) inputs.push(input);
    else if (isVerbose(options)) await io.out(`Skipping '${escapeName(input.path)}' due to filters...\n`);
  }

  const verifier = await openVerifier(settings, io);
  const isPartial = inputs.length < listed.length;
  const use = new SettingsUse(settings);
  const rows: Row[] = [];
  const programs: KernelRows[] = [];
  const totals = { files: 0, programs: 0, skippedFiles: dealt.length - inputs.length, skippedPrograms: 0 };
  let status: number = Exit.accepted;
  let hasBadFile = false;
  for await (const result of verifier.check(inputs, {
    jobs: options.jobs,
    quiet: options.quiet,
    isPartial,
  })) {
    const called = reportProblems(result, io);
    if (result.problem?.kind === 'file') hasBadFile = true;
    else status = worse(status, called);
    use.add(result);
    if (result.problem) {
      totals.skippedFiles++;
      continue;
    }
    await io.out(narrate(result, options));
    for (const remark of remarksOn(result, options)) io.err(`drybpf: ${escapeName(remark)}\n`);
    const file = labelOf(basename(result.path), result.embedded);
    for (const results of byProgram(result.programs, kernels)) {
      if (kernels.length > 1) programs.push(kernelRowsOf(file, results));
      else rows.push(rowOf(file, results[0]));
      totals.programs++;
    }
    totals.files++;
    totals.skippedPrograms += result.skipped;
  }
  if (!isPartial) status = worse(status, use.report(io));
  const compared = kernels.length > 1 ? { kernels, programs } : undefined;
  return { results: { stats: STATS, rows }, compared, totals, status, hasBadFile };
}
