import { expect, test } from 'vitest';
import { findMissing, parseMessage } from '../../src/annotated/messages.js';

test.each([
  ['a.c', 'abc a.c', 7],
  ['(a+){{[0-9]+}}]', '(a+)12]', 7],
  ['{{a|ab|abc}}', 'xabcd', 4],
  ['{{(a|ab)(c|bcd)?}}', 'abcd', 4],
  ['x{{a|b}}y', 'by', 2],
  ['{{a*?}}', 'aaa', 3],
  ['{{a{,2}b}}', 'aaab', 4],
  ['{{[[:space:][:upper:]]+}}', 'a B\tCd', 5],
  ['{{[]\\]+}}', 'a]\\]', 4],
  ['{{a[^b]*}}', 'ac\nd', 2],
  ['{{a.*}}', 'a\rc\nd', 3],
  ['{{^b$}}', 'ab\nb\n', 4],
  ['{{\\d}}', '1d', 2],
  ['{{\\<r1\\>}}', 'r10 r1', 6],
  ['{{a)}}', 'a)', 2],
  ['{{a.b}}', 'a\nb', undefined],
])('%j in %j ends at %s', (pattern, text, end) => {
  expect(parseMessage(pattern).findEnd(text)).toBe(end);
});

test.each([
  '{{a',
  '{{a}} {{',
  '{{*a}}',
  '{{(?:a)}}',
  '{{[a}}',
  '{{[]}}',
  '{{[[:word:]]}}',
  '{{[z-a]}}',
  `{{a}}${'.'.repeat(127)}`,
])('%j is refused', (pattern) => {
  expect(() => parseMessage(pattern)).toThrow(SyntaxError);
});

test('matches do not overlap', () => {
  expect(findMissing('abc', ['ab', 'c'].map(parseMessage))).toBeUndefined();
  expect(findMissing('abc', ['ab', '{{bc}}'].map(parseMessage))).toBe(
    "MATCHED    SUBSTR: 'ab'\nEXPECTED    REGEX: '{{bc}}'\n",
  );
});
