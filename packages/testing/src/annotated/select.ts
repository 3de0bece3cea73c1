import { InputError } from '@drybpf/runtime';

/** Numbers in any of these ranges, or names that fit a pattern in which `*` is any text. */
type Matcher = readonly (readonly [first: number, last: number])[] | string;

/** Some tests or, with `subtest`, some of their subtests. It is plain data. */
export interface Selector {
  readonly test: Matcher;
  readonly subtest?: Matcher;
}

export interface Selection {
  /** Empty for everything. */
  readonly allow: readonly Selector[];
  /** It outranks `allow`. */
  readonly deny: readonly Selector[];
}

interface Named {
  readonly number: number;
  readonly name: string;
}

function parseRanges(text: string): Matcher {
  return text.split(',').map((range) => {
    const [first, last = first] = range.split('-').map(Number);
    if (/^\s*\d+(?:-\d+)?\s*$/.test(range) && first <= last) return [first, last];
    throw new InputError('expected numbers and rising ranges, as in 1,3-5 or 2/1-4');
  });
}

/**
 * Reads `TEST` or `TEST/SUBTEST`, where each is a list of `numbers` (as `test_progs` takes with `-n`), a `substring`
 * (`-t`, `-b`) or a `glob` (`-a`, `-d`). Throws an `InputError`.
 */
export function parseSelector(text: string, syntax: 'numbers' | 'substring' | 'glob'): Selector {
  const parse = (part: string): Matcher => {
    if (syntax === 'numbers') return parseRanges(part);
    return syntax === 'glob' ? part : `*${part}*`;
  };
  const slash = text.indexOf('/');
  if (slash === -1) return { test: parse(text) };
  return { test: parse(text.slice(0, slash)), subtest: parse(text.slice(slash + 1)) };
}

function fitsGlob(name: string, glob: string): boolean {
  const [head, ...parts] = glob.split('*');
  const tail = parts.pop();
  if (tail === undefined) return name === head;
  if (!name.startsWith(head)) return false;
  let at = head.length;
  for (const part of parts) {
    const found = name.indexOf(part, at);
    if (found === -1) return false;
    at = found + part.length;
  }
  return name.slice(at).endsWith(tail);
}

function matches(matcher: Matcher, { number, name }: Named): boolean {
  if (typeof matcher === 'string') return fitsGlob(name, matcher);
  return matcher.some(([first, last]) => first <= number && number <= last);
}

/** Whether a subtest is to run or, without one, whether the test is. */
export function isSelected({ allow, deny }: Selection, test: Named, subtest?: Named): boolean {
  const covers = (selector: Selector, inPart: boolean): boolean => {
    if (!matches(selector.test, test)) return false;
    if (selector.subtest === undefined) return true;
    return subtest ? matches(selector.subtest, subtest) : inPart;
  };
  if (deny.some((selector) => covers(selector, false))) return false;
  return allow.length === 0 || allow.some((selector) => covers(selector, true));
}
