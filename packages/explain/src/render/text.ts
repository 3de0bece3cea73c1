import type { Site } from '../api/diagnostic.js';

/** Decorates text, as the functions of picocolors and chalk do. */
export type Palette = Readonly<Record<'bold' | 'dim' | 'red' | 'green' | 'blue', (text: string) => string>>;

const same = (text: string): string => text;
export const PLAIN: Palette = { bold: same, dim: same, red: same, green: same, blue: same };

/** Spells out what could move a terminal's cursor, reorder its text or hide in it. */
export function escape(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
  });
}

export const grouped = (number: number): string => String(number).replace(/\B(?=(\d{3})+$)/g, ',');

export const count = (number: number, noun: string): string =>
  `${grouped(number)} ${noun}${number === 1 ? '' : 's'}`;

export const percent = (part: number, whole: number): string =>
  `${((100 * part) / (whole || 1)).toFixed(1)}%`;

/** `a, b or c`. */
export function either(words: readonly string[]): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} or ${words[words.length - 1]}`;
}

/** `probe.c:12`, or the instruction's index without line info. */
export function placeText({ insn, location }: Pick<Site, 'insn' | 'location'>): string {
  return location ? `${location.file.replace(/^.*[/\\]/s, '')}:${location.line}` : `instruction ${insn}`;
}

/** Breaks at spaces, but not inside `code`. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    const last = lines.at(-1);
    if (last === undefined || last.length + 1 + word.length > width) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}
