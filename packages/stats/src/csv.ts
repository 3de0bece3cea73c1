import { ATTACH_TYPES, PROGRAM_TYPES } from '@drybpf/uapi';
import Papa from 'papaparse';
import { DEFINITIONS, EMPTY_ROW, findStat, isKey, STATS, type Row, type Stat } from './stats.js';
import { decodeText, escapeName, TextError } from './text.js';

/** Results, and which stats their source holds. */
export interface Results {
  readonly stats: readonly Stat[];
  readonly rows: readonly Row[];
  /** The columns of a CSV file that are no stat, as from a later veristat. They are not read. */
  readonly ignored?: readonly string[];
}

interface CsvColumn {
  readonly header: string;
  readonly stat: Stat | undefined;
}

interface CsvRecord {
  readonly cells: readonly string[];
  readonly line: number;
}

// A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
const FORMULA = /^'* *[=+\-@]/;

/** A name as a CSV field that is neither a formula nor more than one field. */
export function csvName(name: string): string {
  const text = escapeName(name);
  return Papa.unparse([[FORMULA.test(text) ? `'${text}` : text]], { quotes: text.includes(';') });
}

function splitRecords(text: string, file: string): CsvRecord[] {
  // Excel's own first line names the delimiter. Otherwise it is the header's: no stat's name holds one.
  const declared = /^"?sep=(.)"?$/im.exec(text.slice(0, text.indexOf('\n')));
  const header = /^.*\w.*$/m.exec(text.slice(0, 4096))?.[0] ?? '';
  const delimiter =
    declared?.[1] ?? [',', ';', '\t', '|'].find((mark) => header.trim().includes(mark)) ?? ',';
  const body = declared ? text.slice(declared[0].length) : text;

  const records: CsvRecord[] = [];
  let [line, start] = [1, 0];
  Papa.parse<string[]>(body, {
    delimiter,
    newline: '\n',
    step({ data, errors, meta }) {
      if (errors.length > 0)
        throw new TextError('a quoted field is not closed where it should be', file, line);
      const cells = data.map((cell) =>
        (/^\s+"/.test(cell) ? cell.trim().replace(/^"(.*)"$/, '$1') : cell).trim(),
      );
      if (cells.some((cell) => cell !== '')) records.push({ cells, line });
      line += body.slice(start, meta.cursor).split('\n').length - 1;
      start = meta.cursor;
    },
  });
  return records;
}

function findColumn(header: string): Stat | undefined {
  const name = header.toLowerCase();
  const byName = findStat(name.replace(/[\s-]/g, '_'));
  return byName ?? STATS.find((stat) => DEFINITIONS[stat].title.toLowerCase() === name);
}

function readHeader({ cells, line }: CsvRecord, file: string): CsvColumn[] {
  if (cells.some((cell) => cell.endsWith('_base'))) {
    throw new TextError('this is a comparison, not a set of results', file, line);
  }
  const columns = cells.map((header) => ({ header, stat: findColumn(header) }));
  for (const key of ['file_name', 'prog_name']) {
    if (columns.some(({ stat }) => stat === key)) continue;
    throw new TextError(`there is no ${key} column; the first row must name the columns`, file, line);
  }
  return columns;
}

const CHOICES: Partial<Record<Stat, readonly string[]>> = {
  verdict: ['success', 'failure', 'unsupported'],
  prog_type: [...PROGRAM_TYPES, 'N/A'],
  attach_type: [...ATTACH_TYPES, 'N/A'],
};

function readCell(stat: Stat, cell: string, fail: (reason: string) => never): string | number {
  if (cell === '') fail(`${stat} is empty`);
  if (isKey(stat)) return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
  const choices = CHOICES[stat];
  if (choices) {
    return (
      choices.find((choice) => choice.toLowerCase() === cell.toLowerCase()) ??
      fail(`unknown ${stat} '${cell}'`)
    );
  }
  // Not `1.000`, which may be a thousand.
  if (/^[+-]?\d{1,15}(\.00?)?$/.test(cell)) return Number(cell) || 0;
  return fail(`${stat} is '${cell}'; write a whole number of up to 15 digits, without separators`);
}

function readRow({ cells, line }: CsvRecord, columns: readonly CsvColumn[], file: string): Row {
  const fail = (reason: string): never => {
    throw new TextError(reason, file, line);
  };
  const values: Partial<Record<Stat, string | number>> = {};
  for (let at = 0; at < Math.max(cells.length, columns.length); at++) {
    const { stat, header = '' } = columns.at(at) ?? {};
    const cell = cells.at(at);
    if (stat === undefined) {
      if (cell && header === '') fail(`field ${at + 1}, '${cell}', has no column in the header`);
      continue;
    }
    const value = readCell(stat, cell ?? fail(`the row ends before its ${stat}`), fail);
    if ((values[stat] ?? value) !== value) fail(`the two ${stat} columns differ`);
    values[stat] = value;
  }
  return { ...EMPTY_ROW, ...values } as Row;
}

/** Reads the CSV of veristat or of `formatResults`, also after a spreadsheet has saved it. */
export function readCsv(bytes: Uint8Array, file: string): Results {
  const records = splitRecords(decodeText(bytes, file), file);
  const header = records.shift();
  if (!header)
    throw new TextError('the file is empty; expected a header such as file_name,prog_name,verdict', file);
  const columns = readHeader(header, file);
  return {
    stats: [...new Set(columns.flatMap(({ stat }) => stat ?? []))],
    ignored: columns.filter(({ stat, header }) => !stat && header !== '').map(({ header }) => header),
    rows: records.map((record) => readRow(record, columns, file)),
  };
}
