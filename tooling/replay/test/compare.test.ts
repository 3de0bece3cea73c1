import { expect, test } from 'vitest';
import { compareAnswers } from '../src/compare.js';
import { parseAnswers } from '../src/guest.js';

const log = (message, insns, time) =>
  `${message}verification time ${time} usec\nstack depth 0\nprocessed ${insns} insns (limit 1000000)\n`;
const ours = { verdict: 'failure', errno: 13, log: log('R0 !read_ok\n', 1, 5) };

test.each([
  [undefined, { errno: 13, log: log('R0 !read_ok\n', 1, 900) }],
  ['verdict', { errno: 0, log: log('', 1, 5) }],
  ['errno', { errno: 22, log: ours.log }],
  ['message', { errno: 13, log: log('R1 !read_ok\n', 1, 5) }],
  ['insns', { errno: 13, log: log('R0 !read_ok\n', 2, 5) }],
  ['statistics', { errno: 13, log: ours.log.replace('depth 0', 'depth 8') }],
  ['set-up', { stage: 'set-up', errno: 13, log: ours.log }],
])('the difference is %s', (aspect, answer) => {
  expect(compareAnswers(ours, { stage: 'load', ...answer })?.aspect).toBe(aspect);
});

test("a log's length is in bytes, and other output is an error", () => {
  expect(parseAnswers(Buffer.from('13 load 3\né\n22 set-up 0\n'))).toEqual([
    { stage: 'load', errno: 13, log: 'é\n' },
    { stage: 'set-up', errno: 22, log: '' },
  ]);
  expect(() => parseAnswers(Buffer.from('0 load 0\nsh: not found'))).toThrow('at byte 9');
});
