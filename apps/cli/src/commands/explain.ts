import picocolors from 'picocolors';
import { UsageError } from '@drybpf/common/errors';
import { Exit } from '@drybpf/common/exit';
import type { Io } from '@drybpf/common/io';
import { DIAGNOSTIC_CODES, diagnosticPage, nearMatches } from '@drybpf/explain';

const PARAGRAPH_LINE = /(.{1,100})(?: |$)/g;

function forTerminal(markdown: string, colour: boolean): string {
  const { bold } = picocolors.createColors(colour);
  const prose = (text: string): string =>
    text
      .replace(/\[([^\]]*)\]\([^)]*\)/g, '$1')
      .replace(/^.{101,}$/gm, (line) => line.replace(PARAGRAPH_LINE, '$1\n').trimEnd())
      .replace(/^#+ (.*)/gm, (_, heading: string) => bold(heading));
  // Prose and code take turns between the fences.
  return markdown
    .split(/^```.*\n/m)
    .map((part, index) =>
      index % 2 === 0 ? prose(part) : part.replaceAll('\t', '    ').replace(/^(?=.)/gm, '    '),
    )
    .join('');
}

function listCodes(): string {
  const width = Math.max(...DIAGNOSTIC_CODES.map(({ length }) => length));
  return DIAGNOSTIC_CODES.map((code) => `${code.padEnd(width)}  ${diagnosticPage(code)?.title ?? ''}\n`).join(
    '',
  );
}

export async function explain(typed: string | undefined, io: Io): Promise<number> {
  if (typed === undefined) {
    await io.out(listCodes());
    return Exit.accepted;
  }
  // It may be pasted as a diagnostic shows it.
  const code = typed
    .trim()
    .toLowerCase()
    .replace(/^(?:error)?\[(.*)\]:?$/, '$1')
    .replace(/[_\s]/g, '-');
  const page = diagnosticPage(code);
  if (!page) {
    const matches = nearMatches(code, DIAGNOSTIC_CODES);
    const advice =
      matches.length > 0 ? `did you mean ${matches.join(' or ')}?` : "'drybpf explain' lists them";
    throw new UsageError(`there is no code '${typed}'; ${advice}`);
  }
  await io.out(forTerminal(page.markdown, io.colour));
  return Exit.accepted;
}
