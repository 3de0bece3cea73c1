/** Text that cannot be read as meant. The message starts with the file and line, where they are known. */
export class TextError extends Error {
  override readonly name = 'TextError';

  constructor(
    readonly reason: string,
    readonly file?: string,
    readonly line?: number,
  ) {
    super(file === undefined ? reason : `${file}${line === undefined ? '' : `:${line}`}: ${reason}`);
  }
}

/** The results for all of Linux's selftests take about 5,000 lines. */
const MAX_LINES = 100_000;
const MAX_BYTES = 16 * 2 ** 20;
const LINE_END = /\r{0,2}\n|\r/;

function checkLineCount(text: string, file: string): void {
  const lineEnd = new RegExp(LINE_END, 'g');
  for (let line = 2; lineEnd.test(text) && lineEnd.lastIndex < text.length; line++)
    if (line > MAX_LINES) throw new TextError(`more than the limit of ${MAX_LINES} lines`, file, line);
}

function detectEncoding(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
  if (bytes[1] === 0) return 'utf-16le';
  return bytes[0] === 0 ? 'utf-16be' : 'utf-8';
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n` alone. */
export function decodeText(bytes: Uint8Array, file: string): string {
  if (bytes.length > MAX_BYTES) throw new TextError('larger than the limit of 16 MiB', file);
  const decoded = new TextDecoder(detectEncoding(bytes)).decode(bytes);
  checkLineCount(decoded, file);
  const text = decoded.replace(new RegExp(LINE_END, 'g'), '\n');
  const bad = text.search(/[\0\ufffd]/);
  if (bad === -1) return text;
  const line = text.slice(0, bad).split('\n').length;
  throw new TextError('this is not UTF-8 or UTF-16 text; save the file as UTF-8', file, line);
}

export interface ListEntry {
  readonly text: string;
  readonly line: number;
}

/** The entries of an `@file`: one a line, quoted or not, with blank lines and `#` comments left out. */
export function readList(bytes: Uint8Array, file: string): ListEntry[] {
  return decodeText(bytes, file)
    .split('\n')
    .map((text, index) => ({
      text: text
        .trim()
        .replace(/^(["'])(.*)\1$/, '$2')
        .trim(),
      line: index + 1,
    }))
    .filter(({ text }) => text !== '' && !text.startsWith('#'));
}

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0).toString(16);
  return code.length <= 2 ? `\\x${code.padStart(2, '0')}` : `\\u${code.padStart(4, '0')}`;
}

/** Spells out whatever in a name could move a terminal's cursor or reorder its text. */
export function escapeName(name: string): string {
  return escapeLines(name).replace(/[\t\n]/g, escapeCharacter);
}

// eslint-disable-next-line no-control-regex -- control characters are the subject
const UNSAFE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Like `escapeName`, for text whose tabs and line ends belong to it. */
export function escapeLines(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}
