import type { Site } from '../api/diagnostic.js';
import type { Profile, PruningPoint } from '../api/profile.js';
import { count, escape, grouped, type Palette, percent, placeText, PLAIN } from './text.js';

const MAX_SOURCE_WIDTH = 72;
const MAX_CAUSES = 3;

type Row = readonly [amount: number, share: string, text: string];

function withSource(site: Pick<Site, 'insn' | 'instruction' | 'location'>): string {
  const text = site.location?.text.trim() ? site.location.text.trim() : site.instruction;
  const clipped = text.length > MAX_SOURCE_WIDTH ? `${text.slice(0, MAX_SOURCE_WIDTH)}…` : text;
  return `${placeText(site)}  ${clipped.replaceAll('\t', ' ')}`;
}

function pruningRows(point: PruningPoint): Row[] {
  const causes = point.causes.slice(0, MAX_CAUSES).map(({ name, function: owner, misses, setAt }): Row => {
    const origin = setAt ? `, set at ${withSource(setAt)}` : '';
    return [misses, percent(misses, point.misses), `  ${name} of ${owner}${origin}`];
  });
  return [[point.misses, '', withSource(point)], ...causes];
}

/** Lays a profile out as tables of at most `top` entries. The text is safe to print on a terminal. */
export function renderProfile(profile: Profile, top = 10, colours: Palette = PLAIN): string {
  const { total, budget, stack } = profile;
  const cost = (visits: number, text: string): Row => [visits, percent(visits, total), text];
  const stackBytes = stack.reduce((sum, { counted }) => sum + counted, 0);
  const tables: readonly (readonly [string, readonly Row[]])[] = [
    [
      'By function',
      profile.functions
        .slice(0, top)
        .map(({ name, size, visits }) => cost(visits, `${name} (${count(size, 'instruction')})`)),
    ],
    [
      'By loop, with what it calls',
      profile.loops
        .slice(0, top)
        .map((loop) => cost(loop.visits, `${withSource(loop)}  (${count(loop.rounds, 'round')})`)),
    ],
    [
      'By source line',
      profile.lines
        .slice(0, top)
        .map(({ location, visits }) => cost(visits, withSource({ insn: 0, instruction: '', location }))),
    ],
    [
      'States that did not match an earlier one, and what differed',
      profile.pruning.slice(0, top).flatMap(pruningRows),
    ],
    [
      `Stack along the deepest chain of calls: ${stackBytes} of 512 bytes`,
      stack.map(({ function: name, counted, calledAt }): Row => [
        counted,
        '',
        calledAt ? `${name}, called at ${placeText(calledAt)}` : name,
      ]),
    ],
  ];
  const blocks = tables
    .filter(([, rows]) => rows.length > 0)
    .map(([heading, rows]) => {
      const lines = rows.map(
        ([amount, share, text]) =>
          `${grouped(amount).padStart(11)} ${colours.dim(share.padStart(6))}  ${escape(text).trimEnd()}\n`,
      );
      return `\n${colours.bold(heading)}\n${lines.join('')}`;
    });
  return `${count(total, 'instruction')} processed, ${percent(total, budget)} of the budget\n${blocks.join('')}`;
}
