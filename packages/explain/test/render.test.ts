import { expect, test } from 'vitest';
import * as explain from '../src/index.js';
import { diagnoseAssembly, diagnoseMistake, programsOf } from './support.js';

const { nearMatches, profileProgram, renderDiagnostic, renderFlameGraph, renderProfile } = explain;
const HOSTILE = 'a\x1b[2J\u202e\r\n<script>';
const at = (text, column) => ({
  ...diagnoseMistake('unchecked-null'),
  steps: [],
  label: '',
  location: { file: 'a.c', line: 1, column, text },
});

test('without line info, instructions are shown', () => {
  expect(renderDiagnostic(diagnoseAssembly('r2 = *(u32 *)(r1 + 0)\nr0 = *(u8 *)(r2 + 0)\nexit'))).toContain(
    [
      '0 | (61) r2 = *(u32 *)(r1 +0)',
      '  | ------------------------- the address is read from the context',
      '1 | (71) r0 = *(u8 *)(r2 +0)',
      '  | ^^^^^^^^^^^^^^^^^^^^^^^^ memory is accessed through it here',
    ].join('\n'),
  );
});

test.each([
  ['tabs', '\t\tuse(p);', 7, 'p'],
  ['letters of two bytes', '/* é */ use(p);', 10, 'use'],
  ['an escaped character', '\x1b use(p);', 3, 'use'],
  ['a very long line', `${'x + '.repeat(500)}use(p)${' + x'.repeat(500)}`, 2001, 'use'],
  ['a column past the end', 'use(p);', 99, ';'],
])('the caret is under its token despite %s', (_, text, column, token) => {
  const [source, carets] = renderDiagnostic(at(text, column)).split('\n').slice(3);
  expect(source.slice(carets.indexOf('^'), carets.length)).toBe(token);
  expect(source.length).toBeLessThan(200);
});

test('text from an object is escaped wherever it is shown', () => {
  const site = {
    insn: 0,
    instruction: HOSTILE,
    function: HOSTILE,
    location: { file: HOSTILE, line: 1, column: 1, text: HOSTILE },
  };
  const words = { title: HOSTILE, message: HOSTILE, label: HOSTILE, help: HOSTILE, notes: [HOSTILE] };
  const diagnostic = {
    ...at('', 0),
    ...site,
    ...words,
    steps: [{ ...site, message: HOSTILE }],
    callChain: [site],
  };
  const profile = {
    ...profileProgram(...programsOf('unchecked-null')[0]),
    loops: [{ ...site, visits: 1, rounds: 1 }],
  };
  const graph = renderFlameGraph({ name: HOSTILE, visits: 1, children: [] });
  for (const text of [renderDiagnostic(diagnostic), renderProfile(profile), graph]) {
    expect(text).toContain('a\\x1b[2J\\u{202e}\\x0d');
    expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
  }
  expect(graph).not.toContain('<script');
});

test('near matches are misspellings and longer names, nearest first', () => {
  expect(nearMatches('vfs_raed', ['vfs_write', 'vfs_read', '__vfs_raed_all', 'vfs_raed'])).toEqual([
    'vfs_read',
    '__vfs_raed_all',
  ]);
  expect(nearMatches('', ['abc'])).toEqual([]);
});
