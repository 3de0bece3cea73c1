import { parseReference, type Variant } from './specs.js';
import { isKey, type Measure } from './stats.js';
import { TextError } from './text.js';

type Operator = '==' | '!=' | '<=' | '<' | '>=' | '>';

export interface NameFilter {
  readonly kind: 'name';
  readonly deny: boolean;
  /** A glob for either name. When it is absent, each of the other two that is present must match. */
  readonly any?: string;
  readonly file?: string;
  readonly program?: string;
}

export interface StatFilter {
  readonly kind: 'stat';
  readonly deny: boolean;
  readonly stat: Measure;
  readonly variant: Variant;
  readonly operator: Operator;
  readonly value: number;
}

export type Filter = NameFilter | StatFilter;

const SYNONYMS: Partial<Record<string, Operator>> = { '=': '==', '<>': '!=' };

function parseValue(text: string): number {
  if (/^(t|true|s|succ|success|m|match)$/i.test(text)) return 1;
  if (/^(f|false|fail|failure|mis|mismatch)$/i.test(text)) return 0;
  if (/^[+-]?\d+$/.test(text)) return Number(text);
  throw new TextError(`'${text}' is not a whole number, success, failure, match or mismatch`);
}

function parseNameFilter(text: string, deny: boolean): NameFilter {
  const slash = text.indexOf('/');
  if (text === '' || text === '/') throw new TextError('the filter names no file and no program');
  if (slash === -1) return { kind: 'name', deny, any: text };
  const [file, program] = [text.slice(0, slash), text.slice(slash + 1)].map(
    (glob) => glob.trim() || undefined,
  );
  return { kind: 'name', deny, file, program };
}

/** Reads one value of `-f`: `GLOB`, `FILE_GLOB/PROGRAM_GLOB` or `STAT<op>N`, after a `!` if it denies. */
export function parseFilter(filter: string): Filter {
  const deny = filter.trimStart().startsWith('!');
  const text = filter.trimStart().slice(Number(deny)).trim();
  const found = /==|!=|<>|<=|>=|[<>=]/.exec(text);
  if (!found) return parseNameFilter(text, deny);

  const { stat, variant } = parseReference(text.slice(0, found.index).trim());
  if (isKey(stat)) throw new TextError(`${stat} is not a number; match names with FILE_GLOB/PROGRAM_GLOB`);
  const operator = SYNONYMS[found[0]] ?? (found[0] as Operator);
  const value = parseValue(text.slice(found.index + found[0].length).trim());
  return { kind: 'stat', deny, stat, variant, operator, value };
}

/** `*` is the only special character. Taking each piece as early as it occurs needs no backtracking. */
function matchesGlob(name: string, glob: string): boolean {
  const [first, ...pieces] = glob.split('*');
  const last = pieces.pop();
  if (last === undefined) return name === glob;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces) {
    const found = name.indexOf(piece, at);
    if (found === -1) return false;
    at = found + piece.length;
  }
  return name.slice(at).endsWith(last);
}

/** No deny filter may match and, if there are others, one of them must. */
function passes<F extends Filter>(filters: readonly F[], matches: (filter: F) => boolean): boolean {
  const allows = filters.filter(({ deny }) => !deny);
  if (filters.some((filter) => filter.deny && matches(filter))) return false;
  return allows.length === 0 || allows.some(matches);
}

/** Whether the name filters let a program through or, without `program`, might let one of the file's through. */
export function selectsName(filters: readonly Filter[], file: string, program?: string): boolean {
  const names = filters.filter((filter) => filter.kind === 'name');
  return passes(names, (filter) => {
    const matchesProgram = (glob: string): boolean =>
      program === undefined ? !filter.deny : matchesGlob(program, glob);
    if (filter.any !== undefined) return matchesGlob(file, filter.any) || matchesProgram(filter.any);
    return (
      matchesGlob(file, filter.file ?? '*') &&
      (filter.program === undefined || matchesProgram(filter.program))
    );
  });
}

const HOLDS: Record<Operator, (difference: number) => boolean> = {
  '==': (difference) => difference === 0,
  '!=': (difference) => difference !== 0,
  '<=': (difference) => difference <= 0,
  '<': (difference) => difference < 0,
  '>=': (difference) => difference >= 0,
  '>': (difference) => difference > 0,
};

export function selectsFigures(
  filters: readonly Filter[],
  figure: (stat: Measure, variant: Variant) => number,
): boolean {
  const numeric = filters.filter((filter) => filter.kind === 'stat');
  // veristat filters on the magnitude whether or not the stat is written between bars.
  return passes(numeric, ({ stat, variant, operator, value }) =>
    HOLDS[operator](Math.abs(figure(stat, variant)) - value),
  );
}
