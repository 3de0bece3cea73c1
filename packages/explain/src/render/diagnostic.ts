import type { Diagnostic, Location, Site } from '../api/diagnostic.js';
import { escape, type Palette, placeText, PLAIN, wrap } from './text.js';

const WIDTH = 100;
/** A longer source line is shown only around its caret. */
const MAX_SOURCE_WIDTH = 160;

interface Mark extends Site {
  readonly message: string;
  readonly isPrimary?: boolean;
}

/** A line as it is shown, and the part of it to underline. */
interface Excerpt {
  readonly number: string;
  readonly text: string;
  readonly start: number;
  readonly length: number;
}

const shown = (text: string): string => escape(text.replaceAll('\t', '    '));

function sourceExcerpt({ line, column, text }: Location): Excerpt {
  const whole = shown(text.trimEnd());
  const before = new TextDecoder().decode(
    new TextEncoder().encode(text).subarray(0, Math.max(column - 1, 0)),
  );
  const indent = whole.length - whole.trimStart().length;
  const start = Math.max(indent, Math.min(shown(before).length, whole.length - 1));
  const token = (column > 0 ? /^(\w+|[-+*/&|^<>=!]=|[-+&|<>]{2})/ : /^.*/).exec(whole.slice(start));
  const length = Math.min(token?.[0].length ?? 1, WIDTH / 2);
  if (whole.length <= MAX_SOURCE_WIDTH) return { number: String(line), text: whole, start, length };
  const from = Math.max(0, start - WIDTH / 2);
  const clipped = `…${whole.slice(from, from + MAX_SOURCE_WIDTH)}…`;
  return { number: String(line), text: clipped, start: start - from + 1, length };
}

function excerptOf({ insn, instruction, location }: Mark): Excerpt {
  if (location?.text.trim()) return sourceExcerpt(location);
  const prefix = location && instruction ? `${insn}: ` : '';
  const text = prefix + escape(instruction);
  return {
    number: String(location?.line ?? insn),
    text,
    start: prefix.length,
    length: text.length - prefix.length,
  };
}

function positionOf({ insn, location, function: name }: Site): string {
  const column = location?.column ? `:${location.column}` : '';
  const place = location ? `${location.file}:${location.line}${column}` : `instruction ${insn}`;
  return escape(name ? `${place}, in ${name}` : place);
}

function* snippet(
  marks: readonly Mark[],
  primary: Site,
  margin: string,
  colours: Palette,
): Generator<string> {
  const bar = colours.blue('|');
  let file = primary.location?.file;
  let previous: Excerpt | undefined;
  yield `${margin}${colours.blue('-->')} ${positionOf(primary)}`;
  yield `${margin} ${bar}`;
  for (const mark of marks) {
    const excerpt = excerptOf(mark);
    const { number, text, start, length } = excerpt;
    if (mark.location?.file !== file) {
      yield `${margin}${colours.blue(':::')} ${positionOf(mark)}`;
      file = mark.location?.file;
      previous = undefined;
    }
    if (previous?.number !== number || previous.text !== text) {
      if (previous && Number(number) !== Number(previous.number) + 1) yield colours.blue('...');
      yield `${colours.blue(number.padStart(margin.length))} ${bar} ${text}`;
    }
    const underline = `${(mark.isPrimary ? '^' : '-').repeat(length)} ${escape(mark.message)}`.trimEnd();
    yield `${margin} ${bar} ${' '.repeat(start)}${(mark.isPrimary ? colours.red : colours.blue)(underline)}`;
    previous = excerpt;
  }
  yield `${margin} ${bar}`;
}

/** A recursive call is listed once. */
function callerLines(callChain: readonly Site[]): string[] {
  return callChain.flatMap((site, index) => {
    if (callChain.findIndex(({ insn }) => insn === site.insn) < index) return [];
    const times = callChain.filter(({ insn }) => insn === site.insn).length;
    const place = site.function ? `${site.function} at ${placeText(site)}` : placeText(site);
    return escape(times > 1 ? `${place} (${times} times)` : place);
  });
}

/** Lays a diagnostic out as a compiler would. The text is safe to print on a terminal. */
export function renderDiagnostic(diagnostic: Diagnostic, colours: Palette = PLAIN): string {
  const {
    code,
    title,
    message,
    insn = 0,
    instruction = '',
    location,
    label = '',
    steps,
    callChain,
  } = diagnostic;
  const primary = {
    insn,
    instruction,
    location,
    function: diagnostic.function ?? '',
    message: label,
    isPrimary: true,
  };
  const marks = diagnostic.insn === undefined && !location ? [] : [...steps, primary];
  const margin = ' '.repeat(Math.max(1, ...marks.map((mark) => excerptOf(mark).number.length)));

  function remark(heading: string, lines: readonly string[], paint = colours.bold): string[] {
    const first = `${margin} ${colours.blue('=')} ${paint(heading)}: `;
    return lines.map((line, index) => (index === 0 ? first : margin + ' '.repeat(heading.length + 5)) + line);
  }
  const prose = (text: string): string[] => wrap(escape(text), WIDTH - margin.length - 9);
  const lines = [
    `${colours.bold(colours.red(`error[${code}]`))}${colours.bold(`: ${escape(title)}`)}`,
    ...(marks.length > 0 ? snippet(marks, primary, margin, colours) : []),
    ...remark('called from', callerLines(callChain)),
    ...remark(
      diagnostic.stage === 'loader' ? 'libbpf' : 'kernel',
      message.split('\n').filter(Boolean).map(shown),
    ),
    ...diagnostic.notes.flatMap((note) => remark('note', prose(note))),
    ...remark('help', prose(diagnostic.help), (text) => colours.bold(colours.green(text))),
  ];
  return `${lines.join('\n')}\n`;
}
