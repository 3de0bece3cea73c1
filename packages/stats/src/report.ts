import type { Results } from './csv.js';
import { csvLines, layOutTable, markdownLines, type Column } from './grid.js';
import { figureOf, formatChange, pairRows, percentChange, type Pair } from './pairs.js';
import { select, type Selection } from './select.js';
import { DEFINITIONS, EMPTY_ROW, isKey, numberOf, STATS, type Row, type Stat } from './stats.js';

export const FORMATS = ['table', 'csv', 'json', 'markdown'] as const;
export type Format = (typeof FORMATS)[number];

export interface ReportOptions extends Selection {
  readonly format?: Format;
  readonly columns?: readonly Stat[];
  /** How many rows to show; 0 shows all. */
  readonly top?: number;
}

/** The counts in a table's last line. */
export interface Totals {
  readonly files: number;
  readonly programs: number;
  readonly skippedFiles: number;
  readonly skippedPrograms: number;
}

const NO_TOTALS: Totals = { files: 0, programs: 0, skippedFiles: 0, skippedPrograms: 0 };
const COMMON_STATS = STATS.slice(0, STATS.indexOf('prog_size'));

/** The default columns of Linux 6.12's veristat, whose CSV every later version reads. */
export function defaultColumns(format: Format): readonly Stat[] {
  if (format === 'json') return STATS;
  return format === 'csv' ? COMMON_STATS : STATS.slice(0, STATS.indexOf('max_states_per_insn'));
}

/** Saved results are shown as the version of veristat that has their stats would show them. */
function columnsFor(format: Format, ...sources: Results[]): readonly Stat[] {
  const isHeld = (stat: Stat): boolean => sources.every(({ stats }) => stats.includes(stat));
  if (format === 'json') return STATS.filter(isHeld);
  if (!isHeld('prog_size')) return defaultColumns(format);
  if (format === 'csv') return STATS;
  const isJited = sources.some(({ rows }) => rows.some((row) => row.prog_size_jited !== 0));
  return [
    ...STATS.slice(0, STATS.indexOf('peak_states')),
    'prog_size',
    ...(isJited ? ['prog_size_jited' as const] : []),
  ];
}

export function columnOf(stat: Stat): Column {
  const { title, textual } = DEFINITIONS[stat];
  const holds = isKey(stat) ? 'names' : typeof EMPTY_ROW[stat] === 'number' ? 'numbers' : 'words';
  return { name: stat, title, titleAlign: textual ? 'left' : 'right', holds };
}

export function cellOf(row: Row | undefined, stat: Stat, format: Format): string {
  if (!row) return 'N/A';
  // veristat refuses a CSV with any third verdict, and a gate must not take this one for a success.
  if (format === 'csv' && stat === 'verdict' && row.verdict === 'unsupported') return 'failure';
  return String(row[stat]);
}

const joinLines = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');

/** What `veristat` prints for fresh results, and `veristat -R` for saved ones. */
export function formatResults(
  results: Results,
  options: ReportOptions = {},
  totals: Totals = NO_TOTALS,
): string {
  const { format = 'table', columns: stats = columnsFor(format, results) } = options;
  const rows = select(results.rows, options, numberOf);
  const top = options.top || rows.length;
  if (format === 'json') {
    const pick = (row: Row): object => Object.fromEntries(stats.map((stat) => [stat, row[stat]]));
    return joinLines(rows.slice(0, top).map((row) => JSON.stringify(pick(row))));
  }

  const columns = stats.map(columnOf);
  const cells = rows.map((row) => stats.map((stat) => cellOf(row, stat, format)));
  if (format !== 'table')
    return joinLines((format === 'csv' ? csvLines : markdownLines)(columns, cells.slice(0, top)));

  // Rows past the top ones still count for the widths, and the table is closed only after the last row.
  const { header, rule, body } = layOutTable(columns, cells);
  const done =
    `Done. Processed ${totals.files} files, ${totals.programs} programs. ` +
    `Skipped ${totals.skippedFiles} files, ${totals.skippedPrograms} programs.`;
  const end = rows.length > 0 && top >= rows.length ? [rule, done] : [];
  return joinLines([header, rule, ...body.slice(0, top), ...end]);
}

function comparedColumns(stat: Stat): Column[] {
  const column = columnOf(stat);
  if (isKey(stat)) return [column];
  return [
    ['base', 'A'],
    ['comp', 'B'],
    ['diff', 'DIFF'],
  ].map(([name, side]) => ({ ...column, name: `${stat}_${name}`, suffix: ` (${side})`, titleAlign: 'left' }));
}

function comparedCells(pair: Pair, stat: Stat, format: Format): string[] {
  if (isKey(stat)) return [pair[stat]];
  const sides = [cellOf(pair.a, stat, format), cellOf(pair.b, stat, format)];
  const [before, after] = [pair.a?.[stat], pair.b?.[stat]];
  if (before === undefined || after === undefined) return [...sides, 'N/A'];
  if (typeof before === 'number' && typeof after === 'number') return [...sides, formatChange(before, after)];
  return [...sides, figureOf(pair, stat, 'a') === figureOf(pair, stat, 'b') ? 'MATCH' : 'MISMATCH'];
}

function comparedValue(pair: Pair, stat: Stat): unknown {
  if (isKey(stat)) return pair[stat];
  const [a, b] = [pair.a?.[stat] ?? null, pair.b?.[stat] ?? null];
  if (typeof a !== 'number' || typeof b !== 'number') return { a, b };
  return { a, b, diff: b - a, pct: percentChange(a, b) };
}

/** What `veristat -C` prints. */
export function formatComparison(
  baseline: Results,
  comparison: Results,
  options: ReportOptions = {},
): string {
  const { format = 'table', columns: stats = columnsFor(format, baseline, comparison) } = options;
  const pairs = select(pairRows(baseline.rows, comparison.rows), options, figureOf).slice(
    0,
    options.top || undefined,
  );
  if (format === 'json') {
    const pick = (pair: Pair): object =>
      Object.fromEntries(stats.map((stat) => [stat, comparedValue(pair, stat)]));
    return joinLines(pairs.map((pair) => JSON.stringify(pick(pair))));
  }

  const columns = stats.flatMap(comparedColumns);
  const cells = pairs.map((pair) => stats.flatMap((stat) => comparedCells(pair, stat, format)));
  if (format !== 'table') return joinLines((format === 'csv' ? csvLines : markdownLines)(columns, cells));
  const { header, rule, body } = layOutTable(columns, cells);
  return joinLines([header, rule, ...body]);
}
