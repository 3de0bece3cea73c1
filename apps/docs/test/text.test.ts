import { expect, test } from 'vitest';
import { splitAtColumn } from '../src/playground/text.js';

test.each([
  ['\t*count += 1;', 3, ['*', 'count', ' += 1;']],
  ['*count += 1;', 8, ['*count ', '+=', ' 1;']],
  ['f("é", p->x);', 9, ['f("é", ', 'p', '->x);']],
  ['  r0 = 0', 0, ['', 'r0 = 0', '']],
  ['short', 40, ['short', '', '']],
])('%s is marked at byte %i', (text, column, pieces) => {
  expect(splitAtColumn({ file: 'a.c', line: 1, text, column })).toEqual(pieces);
});
