import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const root = new URL('../../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');

function importsOf(name) {
  const folder = `packages/${name}/src/`;
  const source = readdirSync(new URL(folder, root), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => read(folder + file))
    .join('\n');
  return [...new Set(Array.from(source.matchAll(/from '@drybpf\/([\w-]+)/g), ([, to]) => to))].sort();
}

test('the architecture page lists each package with what it imports', () => {
  const rows = read('docs/architecture.md').matchAll(/^\| `([\w-]+)` +\|.*\|(.*)\|$/gm);
  const listed = Array.from(rows, ([, name, imports]) => [name, imports.match(/[\w-]+/g) ?? []]);
  const actual = readdirSync(new URL('packages/', root)).map((name) => [name, importsOf(name)]);
  expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(actual));
});
