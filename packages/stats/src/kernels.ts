import { csvLines, layOutTable, markdownLines, type Column } from './grid.js';
import { cellOf, columnOf, defaultColumns, type ReportOptions } from './report.js';
import { select } from './select.js';
import { isKey, numberOf, type Row, type Stat } from './stats.js';
import { escapeName } from './text.js';

/** A program's results on several kernels. */
export interface KernelRows {
  /** One for each kernel, in their order. Each `reason` says why that kernel does not accept it. */
  readonly rows: readonly (Row & { readonly reason?: string })[];
  /** The same for all of them together. */
  readonly reason: string;
}

const NARROW: readonly Stat[] = ['file_name', 'prog_name', 'verdict', 'total_insns'];
const KERNEL: Column = { name: 'kernel', title: 'Kernel', titleAlign: 'left', holds: 'names' };
const REASON: Column = { name: 'reason', title: 'Reason', titleAlign: 'left', holds: 'names' };

/** A program is kept if any kernel's row passes the filters, and stands where the first of its rows sorts. */
function choose(programs: readonly KernelRows[], options: ReportOptions): KernelRows[] {
  const rows = programs.flatMap((program) => program.rows.map((row) => ({ ...row, program })));
  const chosen = new Set(select(rows, options, numberOf).map(({ program }) => program));
  return [...chosen].slice(0, options.top || undefined);
}

function linesOf(
  kernels: readonly string[],
  programs: readonly KernelRows[],
  options: ReportOptions,
): string[] {
  const { format = 'table' } = options;
  const isWide = format === 'table' || format === 'markdown';
  const { columns: stats = isWide ? NARROW : defaultColumns(format) } = options;
  if (!isWide) {
    const rows = programs.flatMap((program) => program.rows.map((row, at) => ({ row, kernel: kernels[at] })));
    if (format === 'json') {
      const pick = (row: Row): object => Object.fromEntries(stats.map((stat) => [stat, row[stat]]));
      return rows.map(({ row, kernel }) => JSON.stringify({ ...pick(row), kernel, reason: row.reason }));
    }
    return csvLines(
      [...stats.map(columnOf), KERNEL, REASON],
      rows.map(({ row, kernel }) => [
        ...stats.map((stat) => cellOf(row, stat, format)),
        kernel,
        row.reason ?? '',
      ]),
    );
  }

  const columns = stats.flatMap((stat) =>
    isKey(stat)
      ? columnOf(stat)
      : kernels.map((kernel) => ({ ...columnOf(stat), suffix: ` (${escapeName(kernel)})` })),
  );
  const cells = programs.map(({ rows, reason }) => [
    ...stats.flatMap((stat) => (isKey(stat) ? rows[0][stat] : rows.map((row) => cellOf(row, stat, format)))),
    reason,
  ]);
  if (format === 'markdown') return markdownLines([...columns, REASON], cells);
  const { header, rule, body } = layOutTable([...columns, REASON], cells);
  // One long reason must not draw the rule, or pad the other lines, to its own length.
  const end = header.trimEnd().length;
  return [header, rule.slice(0, end), ...body].map((line) => line.trimEnd());
}

/** A table with a column for each stat and kernel or, as CSV and JSON, a line for each program and kernel. */
export function formatKernelResults(
  kernels: readonly string[],
  programs: readonly KernelRows[],
  options: ReportOptions = {},
): string {
  return linesOf(kernels, choose(programs, options), options)
    .map((line) => `${line}\n`)
    .join('');
}
