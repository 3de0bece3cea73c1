// A name in these lists is a promise once it is released: lines may be added, and never removed.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { entryPoints } from './workspace.js';

const ts = createRequire(import.meta.url)('typescript');
const program = ts.createProgram(
  entryPoints.map(({ source }) => source),
  { module: ts.ModuleKind.NodeNext, customConditions: ['@drybpf/source'], noLib: true, types: [] },
);
const checker = program.getTypeChecker();

test.each(entryPoints)('$specifier exports what it promises', async ({ specifier, source }) => {
  const values = Object.keys(await import(source));
  const lines = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(source)))
    .map(({ name }) => `${values.includes(name) ? 'value' : 'type'} ${name}\n`);
  const file = `exports/${specifier.replace('@drybpf/', '').replace('/', '.')}.txt`;
  await expect(lines.sort().join('')).toMatchFileSnapshot(file);
});
