import type { LineInfo } from '@drybpf/uapi';

/** The source line that an instruction came from: the last record at or before it. */
export function lineAt(lines: readonly LineInfo[], insn: number): LineInfo | undefined {
  let low = 0;
  let high = lines.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (lines[middle].insn <= insn) low = middle;
    else high = middle - 1;
  }
  return lines.at(low);
}

/** The kernel formats each piece of its log in a buffer of this many bytes. */
const LONGEST_PIECE = 1023;

export function lineText({ text, file, line }: LineInfo, withPlace: boolean): string {
  const source = text.replace(/^[ \t-\r]+/, '').slice(0, LONGEST_PIECE);
  if (!withPlace) return `${source}\n`;
  return `${source} @ ${file.slice(file.lastIndexOf('/') + 1)}:${line}\n`;
}
