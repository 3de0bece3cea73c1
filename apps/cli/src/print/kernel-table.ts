import picocolors from 'picocolors';
import { labelOf } from '@drybpf/common/objects';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { byProgram, reasonFor } from '../batch/kernels.js';
import type { ObjectResult, ProgramResult } from '../batch/results.js';
import type { Printer } from '../explaining/printers.js';
import { COLOURS, count, WORDS, type TextStyle } from './verdicts.js';

interface Row {
  readonly label: string;
  readonly verdicts: readonly ProgramResult['verdict'][];
  readonly reason: string;
}

function formatTable(rows: readonly Row[], kernels: readonly string[], { colour }: TextStyle): string {
  const colours = picocolors.createColors(colour);
  const names = kernels.map(escapeName);
  const first = rows.reduce((width, { label }) => Math.max(width, label.length), 'Program'.length);
  const widths = names.map((name, at) =>
    rows.reduce((width, { verdicts }) => Math.max(width, WORDS[verdicts[at]].length), name.length),
  );
  const line = (cells: readonly string[]): string => `${cells.join('  ').trimEnd()}\n`;
  const body = rows.map(({ label, verdicts, reason }) => {
    const words = verdicts.map(
      (verdict, at) =>
        colours[COLOURS[verdict]](WORDS[verdict]) + ' '.repeat(widths[at] - WORDS[verdict].length),
    );
    return line([label.padEnd(first), ...words, reason]);
  });
  return line(['Program'.padEnd(first), ...names.map((name, at) => name.padEnd(widths[at]))]) + body.join('');
}

function formatTotals(rows: readonly Row[]): string {
  const outcomes = rows.map(({ verdicts }) =>
    new Set(verdicts).size > 1 ? 'depending on the kernel' : `${WORDS[verdicts[0]]} everywhere`,
  );
  const parts = [...new Set(outcomes)]
    .sort()
    .map((outcome) => `${outcomes.filter((other) => other === outcome).length} ${outcome}`);
  return `${count(rows.length, 'program')}: ${parts.join(', ')}\n`;
}

/** What does not fit in the table: notes, and logs that were asked for. */
function formatDetails(label: string, results: readonly ProgramResult[], { showsLog }: TextStyle): string {
  const blocks = results.flatMap(({ kernel = '', notes, log }) => {
    const place = `${label} on ${escapeName(kernel)}`;
    const lines = notes.map(({ message }) => `${place}: note: ${escapeName(message)}\n`);
    return showsLog && log !== '' ? [...lines, `${place}:\n${escapeLines(log.trimEnd())}\n\n`] : lines;
  });
  return blocks.join('');
}

/** A row for each program and a column for each kernel. It comes at the end, when the widths are known. */
export function kernelTablePrinter(kernels: readonly string[], style: TextStyle): Printer {
  const rows: Row[] = [];
  return {
    object({ path, embedded, notes, programs }: ObjectResult) {
      const file = escapeName(labelOf(path, embedded));
      let text = notes.map(({ message }) => `${file}: note: ${escapeName(message)}\n`).join('');
      for (const results of byProgram(programs, kernels)) {
        const label = `${file}/${escapeName(results[0].name)}`;
        rows.push({
          label,
          verdicts: results.map(({ verdict }) => verdict),
          reason: escapeName(reasonFor(results)),
        });
        text += formatDetails(label, results, style);
      }
      return text;
    },
    end: () =>
      rows.length === 0
        ? ''
        : formatTable(rows, kernels, style) + (rows.length > 1 ? formatTotals(rows) : ''),
  };
}
