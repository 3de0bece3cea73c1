import { describe, expect, test } from 'vitest';
import { published, read, root, workspace } from './workspace.js';

const MIT = ['@drybpf/btf', '@drybpf/elf', '@drybpf/isa'];
const named = new Map(workspace.map((manifest) => [manifest.name, manifest]));

describe.each(published)('$name', ({ name, folder, license, dependencies, peerDependencies }) => {
  const needed = Object.keys({ ...dependencies, ...peerDependencies }).flatMap((key) => named.get(key) ?? []);

  test('has its licence, and needs no stricter one', () => {
    const isMit = MIT.includes(name);
    expect(license).toBe(isMit ? 'MIT' : 'GPL-2.0-only');
    expect(read(folder, 'LICENSE')).toMatch(
      isMit ? /free of charge/ : /GNU GENERAL PUBLIC LICENSE\s+Version 2/,
    );
    expect(needed.filter((other) => isMit && other.license !== 'MIT')).toEqual([]);
  });

  test('needs no private package', () => {
    expect(needed.filter((other) => other.private)).toEqual([]);
  });

  test('has a README with an example', () => {
    expect(read(folder, 'README.md')).toMatch(name.startsWith('@') ? /^```[jt]s$/m : /^```sh$/m);
  });
});

// The commands bundle the packages, so a change to any package must release them too.
test('all are released together', () => {
  const { fixed } = JSON.parse(read(root, '.changeset/config.json'));
  expect(fixed[0].sort()).toEqual(published.map(({ name }) => name).sort());
});
