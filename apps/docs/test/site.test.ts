import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { sidebarOf } from '../src/site/navigation.js';
import { followLink } from '../src/site/pages.js';

const root = mkdtempSync(join(tmpdir(), 'drybpf-'));
afterAll(() => rmSync(root, { recursive: true }));

for (const [path, text] of Object.entries({
  'docs/index.md': '',
  'docs/added.md': '# `added` <page>',
  'docs/commands.md': '# Commands\r\n',
  'docs/start.md': '# Start',
  'docs/diagnostics/index.md': '',
  'docs/diagnostics/an-index.md': '',
  'packages/elf/README.md': '',
  'packages/elf/package.json': '{ "name": "@drybpf/elf" }',
  'packages/elf/src/a b.c': '',
  'packages/own/README.md': '',
  'packages/own/package.json': '{ "name": "@drybpf/own", "private": true }',
  'tooling/kit/README.md': '',
})) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), text);
}

test('the navigation lists what is there, in reading order', () => {
  const sections = sidebarOf(root).map(({ text, items }) => [text, items.map((i) => `${i.text} ${i.link}`)]);
  expect(Object.fromEntries(sections)).toEqual({
    Guide: ['Start /start', 'Commands /commands', 'added &lt;page> /added'],
    Packages: ['@drybpf/elf /api/elf'],
    Diagnostics: ['All codes /diagnostics/', 'an-index /diagnostics/an-index'],
  });
});

test.each([
  ['commands.md#json', { kind: 'page', href: '/commands.md#json' }],
  ['diagnostics/', { kind: 'page', href: '/diagnostics/index.md' }],
  ['../packages/elf/README.md', { kind: 'page', href: '/api/elf.md' }],
  ['/packages/elf', { kind: 'page', href: '/api/elf.md' }],
  ['../tooling/kit/README.md', { kind: 'page', href: '/repository/tooling/kit/index.md' }],
  ['../packages/elf/src/a%20b.c#L3', { kind: 'file', path: 'packages/elf/src/a b.c' }],
  ['../packages/elf/src', { kind: 'folder' }],
  ['api/elf.md', { kind: 'page', href: '/not-in-the-repository/docs/api/elf.md' }],
  ['#here', { kind: 'elsewhere' }],
  ['https://example.org/a.md', { kind: 'elsewhere' }],
])('the link %s leads where it does on GitHub', (href, target) => {
  expect(followLink(root, 'docs/start.md', href)).toEqual(target);
});
