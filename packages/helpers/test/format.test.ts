import { expect, test } from 'vitest';
import { call, verifyBody } from './programs.js';

function format(text, size) {
  const maps = { format: { data: text, constant: true } };
  return verifyBody(call('bpf_snprintf', 'fp-128', 8, 'map[format][0]+0', 'fp-64', size), { maps });
}

test.each([
  ['', 0],
  ['100%% sure\t\r\n', 0],
  ['naïve 日本 😀', 0],
  ['%d%i%u%x%X', 5],
  ['%ld %llu %c', 3],
  ['%-+ 012d', 1],
  ['%s, %pks %pus', 3],
  ['%p %pK%px%ps%pS%pB', 6],
  ['%pi4 %pI6z', 2],
  ['%p', 1],
  ['%s%s', 2],
  ['%sא', 1],
])('%j takes %i values', (text, values) => {
  expect(format(text, 8 * values)).toBeAccepted();
  expect(format(text, 64)).toBeAccepted();
  if (values > 0) expect(format(text, 8 * values - 8)).toBeRejected({ code: 'format-lacks-values' });
});

test.each([
  '%',
  '%5',
  '%f',
  '%n',
  '%.3s',
  '%*d',
  '%hd',
  '%llld',
  '%ls',
  '%sx',
  '%sé',
  '%pk',
  '%pksx',
  '%pi5',
  '%pa',
  '%é',
  '%5-d',
  '\x01',
  '\x7f',
  '\x1b[0m',
])('%j is no format', (text) => {
  expect(format(text, 64)).toBeRejected({ code: 'format-invalid', message: 'Invalid format string' });
});

test('the values are whole words', () => {
  expect(format('%d', 12)).toBeRejected({ code: 'format-values-size', errno: 'EINVAL' });
});

test('the format ends at its first NUL', () => {
  expect(format('%d\0%f', 8)).toBeAccepted();
});
