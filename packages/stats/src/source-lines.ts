import { escapeLines, escapeName } from './text.js';

/** What `veristat -S` prints: the source lines that a verifier log visits most often. */
export function formatTopSourceLines(program: string, log: string, top: number): string {
  const counts = new Map<string, number>();
  for (const [, line] of log.matchAll(/^; (.*)$/gm)) counts.set(line, (counts.get(line) ?? 0) + 1);
  if (counts.size === 0) return '';

  const ranked = [...counts].sort(([left, x], [right, y]) => y - x || (left < right ? -1 : 1));
  const lines = ranked.slice(0, top).map(([line, count]) => {
    const at = line.lastIndexOf('@');
    const text = at === -1 ? line : `(${line.slice(at + 1).trimStart()})\t${line.slice(0, at)}`;
    return `${String(count).padStart(5)}: ${escapeLines(text)}\n`;
  });
  return `Top source lines (${escapeName(program)}):\n${lines.join('')}\n`;
}
