import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Linter } from 'eslint';
import { afterAll, expect, test } from 'vitest';
import { arrows } from '../eslint/arrows.js';
import { noCycle } from '../eslint/no-cycle.js';

const root = mkdtempSync(join(tmpdir(), 'drybpf-'));
afterAll(() => rmSync(root, { recursive: true }));

function write(name, text) {
  const path = join(root, 'packages/demo', name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}
write(
  'package.json',
  JSON.stringify({ name: 'demo', dependencies: { '@x/used': '1' }, devDependencies: { tool: '1' } }),
);
write('src/low/needs-a.ts', "export * from './a.js';");
write('src/low/names-a.ts', "import type { A } from './a.js';");

const config = {
  files: ['**/*.ts'],
  plugins: { drybpf: { rules: { arrows, noCycle } } },
  rules: { 'drybpf/arrows': ['error', { demo: [['low'], ['high'], ['node']] }], 'drybpf/noCycle': 'error' },
};

test.each([
  ['high/a.ts', '@x/used/part', undefined],
  ['high/a.ts', '../low/b.js', undefined],
  ['node/a.ts', 'node:fs', undefined],
  ['low/a.ts', './names-a.js', undefined],
  ['high/a.ts', '@x/other', 'not among the dependencies'],
  ['high/a.ts', 'tool', 'not among the dependencies'],
  ['high/a.ts', '../../../other/src/index.js', 'by its name'],
  ['high/a.ts', 'fs', 'run in a browser'],
  ['high/a.ts', '@x/used/node', 'run in a browser'],
  ['index.ts', './node/a.js', 'run in a browser'],
  ['low/a.ts', '../high/b.js', 'only the layers before it'],
  ['new/a.ts', './b.js', 'its place among the layers'],
  ['low/a.ts', './needs-a.js', 'Import cycle: a.ts -> needs-a.ts -> a.ts'],
])('%s importing %s: %s', (file, specifier, problem) => {
  const code = `import '${specifier}';`;
  const messages = new Linter({ cwd: root }).verify(code, config, write(`src/${file}`, code));
  expect(messages.map(({ message }) => message)).toEqual(problem ? [expect.stringContaining(problem)] : []);
});
