import { distance } from 'fastest-levenshtein';
import { either } from '../render/text.js';

const MAX_MATCHES = 3;
const MIN_STEM = 4;

/** The few candidates that a name may be a misspelling or a part of, nearest first. */
export function nearMatches(name: string, candidates: Iterable<string>): string[] {
  const limit = Math.max(1, Math.min(3, Math.floor(name.length / 3)));
  const found: (readonly [string, number])[] = [];
  for (const candidate of new Set(candidates)) {
    const gap = Math.abs(candidate.length - name.length);
    const edits = gap <= limit ? distance(name.toLowerCase(), candidate.toLowerCase()) : gap;
    const isPart = name.length >= MIN_STEM && candidate.includes(name);
    if (candidate !== name && candidate !== '' && (edits <= limit || isPart)) found.push([candidate, edits]);
  }
  return found
    .sort((a, b) => a[1] - b[1] || (a[0] < b[0] ? -1 : 1))
    .slice(0, MAX_MATCHES)
    .map(([candidate]) => candidate);
}

/** A sentence to put before other help, or nothing. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const matches = nearMatches(name, candidates);
  return matches.length > 0 ? `Did you mean ${either(matches.map((match) => `\`${match}\``))}? ` : '';
}
