import { parseValues } from '@drybpf/common/files';
import { parseSelector, type Selection, type Selector } from '@drybpf/testing';
import type { RunnerOptions } from './options.js';

/** A line of an `@FILE` is one name, commas and all, up to a `#`. */
function nameOnLine(line: string): string {
  return line.replace(/\s*#.*/, '').replace(/^(["'])(.*)\1$/, '$2');
}

function parseNames(values: readonly string[] | undefined, syntax: 'substring' | 'glob'): Selector[] {
  return (values ?? [])
    .flatMap((value) => (value.startsWith('@') ? parseValues([value], nameOnLine) : value.split(',')))
    .filter((name) => name !== '')
    .map((name) => parseSelector(name, syntax));
}

export function parseSelection({ num = [], name, allow, nameBlacklist, deny }: RunnerOptions): Selection {
  return {
    allow: [
      ...parseValues(num, (text) => parseSelector(text, 'numbers')),
      ...parseNames(name, 'substring'),
      ...parseNames(allow, 'glob'),
    ],
    deny: [...parseNames(nameBlacklist, 'substring'), ...parseNames(deny, 'glob')],
  };
}
