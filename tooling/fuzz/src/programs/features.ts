import type { Case } from './case.js';

const PATTERNS: Readonly<Record<string, RegExp>> = {
  arithmetic: /^[rw][03-8] (?:[-+*&|^]|<<|s?>>|s?[/%])= /m,
  branches: /^if /m,
  spills: /^\*\(u\d+ \*\)\(r10 - (\d+)\) = r\d$[^]*^r\d = \*\([su]\d+ \*\)\(r10 - \1\)$/m,
  loops: /^(l\d+):$[^]*goto \1$|^call bpf_loop$/m,
  calls: /^call (?:function|global)/m,
  'map lookups': /^call bpf_map_lookup_elem$/m,
  'stack pointers': /^r1 = r10\nr1 \+= -32\n(?!r2 = r\d\ncall)/m,
  'packet access': /^r2 = \*\(u32 \*\)\(r2 \+ 4\)$/m,
};

/** What a program's text holds, so that a campaign can show what it covered. */
export function featuresOf({ source, capabilities }: Case): string[] {
  const found = Object.keys(PATTERNS).filter((name) => PATTERNS[name].test(source));
  return capabilities ? [...found, 'fewer capabilities'] : found;
}
