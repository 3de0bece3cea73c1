// Where to point when the fault is in no instruction.
import type { LineInfo } from '@drybpf/uapi';
import type { Location } from '../api/diagnostic.js';
import type { CompiledFunction, ExplainOptions } from '../api/report.js';

type ReadSource = ExplainOptions['readSource'];

export function sourceLines(file: string, readSource: ReadSource): readonly string[] {
  return readSource?.(file)?.split(/\r\n?|\n/) ?? [];
}

export function locationOf({ file, line, column, text }: LineInfo, readSource: ReadSource): Location {
  return { file, line, column, text: text || (sourceLines(file, readSource).at(line - 1) ?? '') };
}

/** Line info starts in a function's body, so only the source has its `SEC()`. */
function sectionLine(first: Location, section: string, readSource: ReadSource): Location | undefined {
  const lines = sourceLines(first.file, readSource).slice(0, first.line);
  // A file that has changed since it was compiled would give another function's.
  if (lines.at(first.line - 1)?.trim() !== first.text.trim()) return undefined;
  const namesIt = (text: string): boolean => /\bSEC\("\??([^"]*)"\)/.exec(text)?.[1] === section;
  const index = lines.findLastIndex((text, at) => namesIt(text) || (at < first.line - 1 && text[0] === '}'));
  return index >= 0 && namesIt(lines[index]) ? { ...first, line: index + 1, text: lines[index] } : undefined;
}

/** A program's `SEC()` line or, without its source, its first line. */
export function headOf(
  { section, lineInfo }: Pick<CompiledFunction, 'section' | 'lineInfo'>,
  readSource: ReadSource,
): Location | undefined {
  const record = lineInfo.find(({ line }) => line > 0);
  if (!record) return undefined;
  const first = { ...locationOf(record, readSource), column: 0 };
  return sectionLine(first, section, readSource) ?? first;
}
