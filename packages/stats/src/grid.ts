import { csvName } from './csv.js';
import { escapeName } from './text.js';

export interface Column {
  /** Its header in CSV. */
  readonly name: string;
  readonly title: string;
  /** The end of the title, which a table keeps at the column's right edge. */
  readonly suffix?: string;
  readonly titleAlign: 'left' | 'right';
  /** Names come from outside and are escaped. Numbers are set on the right. */
  readonly holds: 'names' | 'words' | 'numbers';
}

export type Cells = readonly string[];

const encoder = new TextEncoder();

/** veristat pads by bytes. */
const widthOf = (text: string): number => encoder.encode(text).length;

function pad(text: string, width: number, align: 'left' | 'right'): string {
  const spaces = ' '.repeat(width - widthOf(text));
  return align === 'left' ? text + spaces : spaces + text;
}

/** The lines of a table, for the caller to cut and close as veristat does in each mode. */
export function layOutTable(
  columns: readonly Column[],
  rows: readonly Cells[],
): { header: string; rule: string; body: string[] } {
  const escaped = rows.map((cells) => cells.map(escapeName));
  const widths = columns.map(({ title, suffix = '' }, at) =>
    escaped.reduce((width, cells) => Math.max(width, widthOf(cells[at])), title.length + suffix.length),
  );
  const line = (cell: (column: Column, at: number) => string): string => columns.map(cell).join('  ');
  return {
    header: line(
      ({ title, suffix = '', titleAlign }, at) => pad(title, widths[at] - suffix.length, titleAlign) + suffix,
    ),
    rule: line((_, at) => '-'.repeat(widths[at])),
    body: escaped.map((cells) =>
      line(({ holds }, at) => pad(cells[at], widths[at], holds === 'numbers' ? 'right' : 'left')),
    ),
  };
}

export function csvLines(columns: readonly Column[], rows: readonly Cells[]): string[] {
  const field = (cell: string, at: number): string => (columns[at].holds === 'names' ? csvName(cell) : cell);
  return [columns.map(({ name }) => name).join(','), ...rows.map((cells) => cells.map(field).join(','))];
}

/** An underscore between letters or digits has no meaning in Markdown, and names are full of them. */
function markdownName(name: string): string {
  return escapeName(name).replace(/[\\`*[\]<>|&~$@#:!]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&');
}

export function markdownLines(columns: readonly Column[], rows: readonly Cells[]): string[] {
  const field = (cell: string, at: number): string =>
    columns[at].holds === 'names' ? markdownName(cell) : cell;
  return [
    columns.map(({ title, suffix = '' }) => title + suffix),
    columns.map(({ holds }) => (holds === 'numbers' ? '---:' : '---')),
    ...rows.map((cells) => cells.map(field)),
  ].map((cells) => `| ${cells.join(' | ')} |`);
}
