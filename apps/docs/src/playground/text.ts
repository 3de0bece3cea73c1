import type { Location, Site } from '@drybpf/explain';
import type { Outcome, Part } from '../engine/api.js';

export const VERDICTS: Readonly<Record<Outcome['verdict'], string>> = {
  success: 'accepted',
  failure: 'rejected',
  unsupported: 'unsupported',
};

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

export function baseName(file: string): string {
  return file.slice(file.lastIndexOf('/') + 1);
}

export function placeOf({ location, insn }: Partial<Pick<Site, 'location' | 'insn'>>): string {
  if (location) return `${baseName(location.file)}:${location.line}`;
  return insn === undefined ? '' : `instruction ${insn}`;
}

/** A source line without its indentation, cut around the word at its column, which counts bytes. */
export function splitAtColumn({ text, column }: Location): [before: string, word: string, after: string] {
  if (column === 0) return ['', text.trim(), ''];
  const before = new TextDecoder().decode(new TextEncoder().encode(text).subarray(0, column - 1));
  const rest = text.slice(before.length);
  const word = /^(\w+|[-+*/%&|^<>=!]+|\S)/u.exec(rest)?.[0] ?? '';
  return [before.trimStart(), word, rest.slice(word.length)];
}

export function describeOutcome({ errno, counts }: Outcome): string {
  const work = counts
    ? [`${count(counts.processed, 'instruction')} processed`, count(counts.states, 'state')]
    : [];
  return [errno, ...work].filter(Boolean).join(' · ');
}

export function describePart({ function: name, start, end, visits }: Part): string {
  return `${name}, ${start}–${end - 1} (${count(visits, 'visit')})`;
}

/** Text cut at its backticks. The pieces with odd indexes are code. */
export function splitCode(text: string): string[] {
  return text.split(/`([^`]+)`/);
}
