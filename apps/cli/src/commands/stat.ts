import { UsageError } from '@drybpf/common/errors';
import { Exit, worse } from '@drybpf/common/exit';
import { parseValues, readFile, readStandardInput } from '@drybpf/common/files';
import { listPaths } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import {
  defaultColumns,
  findRegressions,
  formatComparison,
  formatKernelResults,
  formatResults,
  parseColumns,
  parseFilter,
  parseGrowthLimits,
  parseSortKeys,
  readCsv,
  selectsName,
} from '@drybpf/stats';
import type { Filter, Format, GrowthLimit, ReportOptions, Results } from '@drybpf/stats';
import { escapeName } from '@drybpf/stats/text';
import type { CollectOptions } from './stat-objects.js';

export interface StatOptions extends CollectOptions {
  readonly outputFormat: Format;
  readonly emit?: readonly string[];
  readonly sort?: readonly string[];
  readonly topN?: number;
  readonly filter?: readonly string[];
  readonly replay?: boolean;
  readonly compare?: boolean;
  readonly maxRegression?: string;
}

async function readResults(path: string, io: Io): Promise<Results> {
  const name = path === '-' ? 'stdin' : path;
  const results = readCsv(path === '-' ? await readStandardInput(io) : readFile(path), name);
  const programs = new Set(results.rows.map((row) => `${row.file_name}/${row.prog_name}`));
  if (results.ignored?.includes('kernel') && programs.size < results.rows.length)
    throw new UsageError(
      `${name} holds the results of several kernels; save each kernel's in a file of its own`,
    );
  for (const column of results.ignored ?? []) {
    io.err(`drybpf: note: ${escapeName(`${name}: the column '${column}' is no stat, and is left out`)}\n`);
  }
  return results;
}

/** The parts of a sharded run, as one. */
async function readMerged(paths: readonly string[], io: Io): Promise<Results> {
  const parts = await Promise.all(paths.map((path) => readResults(path, io)));
  const columns = parts.map(({ stats }) => stats.toSorted().join());
  const odd = columns.findIndex((other) => other !== columns[0]);
  if (odd !== -1)
    throw new UsageError(`${paths[odd]} and ${paths[0]} have different columns, so they cannot be merged`);
  return { stats: parts[0].stats, rows: parts.flatMap(({ rows }) => rows) };
}

/** A column that only one side has would be compared with zeros. */
function checkComparable(
  paths: readonly string[],
  sides: readonly Results[],
  { columns, format = 'table' }: ReportOptions,
): void {
  for (const stat of columns ?? (format === 'json' ? [] : defaultColumns(format))) {
    const held = sides.map(({ stats }) => stats.includes(stat));
    if (held[0] === held[1]) continue;
    throw new UsageError(
      `${paths[held.indexOf(false)]} has no ${stat} column; choose columns that both files have with -e`,
    );
  }
}

function gate(
  baseline: Results,
  current: Results,
  limits: readonly GrowthLimit[],
  filters: readonly Filter[],
  io: Io,
): number {
  const regressions = findRegressions(baseline, current, limits).filter(({ file, program }) =>
    selectsName(filters, file, program),
  );
  for (const { file, program, message } of regressions) {
    io.err(`drybpf: regression: ${escapeName(`${file}/${program}`)}: ${message}\n`);
  }
  return regressions.length > 0 ? Exit.rejected : Exit.accepted;
}

export async function stat(args: readonly string[], options: StatOptions, io: Io): Promise<number> {
  const filters = parseValues(options.filter ?? [], parseFilter);
  const columns = options.emit?.flatMap(parseColumns);
  const format = options.outputFormat;
  const sort = options.sort?.flatMap(parseSortKeys);
  const report = { format, filters, sort, columns: columns?.length ? columns : undefined, top: options.topN };
  const limits = options.maxRegression === undefined ? [] : parseGrowthLimits(options.maxRegression);

  if (options.compare) {
    const paths = listPaths(args);
    if (paths.length !== 2) throw new UsageError('-C takes two CSV files: the baseline and the new results');
    const [before, after] = [await readResults(paths[0], io), await readResults(paths[1], io)];
    checkComparable(paths, [before, after], report);
    await io.out(formatComparison(before, after, report));
    return limits.length > 0 ? gate(before, after, limits, filters, io) : Exit.accepted;
  }

  if (limits.length > 0 && options.baseline === undefined)
    throw new UsageError('--max-regression needs --baseline or -C');
  const baseline = options.baseline === undefined ? undefined : await readResults(options.baseline, io);
  if (options.replay) {
    const results = await readMerged(listPaths(args), io);
    await io.out(formatResults(results, report));
    return baseline ? gate(baseline, results, limits, filters, io) : Exit.accepted;
  }

  const { collectStats } = await import('./stat-objects.js');
  const { results, compared, totals, status, hasBadFile } = await collectStats(args, options, filters, io);
  if (compared) {
    await io.out(formatKernelResults(compared.kernels, compared.programs, report));
    return status;
  }
  await io.out(
    formatResults(results, { ...report, columns: report.columns ?? defaultColumns(format) }, totals),
  );
  if (!baseline) return status;
  // veristat passes over a bad file, but a gate that did would let its programs off.
  return [
    status,
    hasBadFile ? Exit.badInput : Exit.accepted,
    gate(baseline, results, limits, filters, io),
  ].reduce(worse);
}
