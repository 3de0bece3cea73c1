import { expect, test } from 'vitest';
import { readCsv } from '../src/index.js';
import { readList } from '../src/text.js';

test.each(['\n', '\r\n', '\r'])('a text may have 100,000 lines that end in %j', (end) => {
  const list = (lines) => readList(Buffer.from(`a${end}`.repeat(lines)), 'list');
  expect(list(100_000)).toHaveLength(100_000);
  expect(() => list(100_001)).toThrow('list:100001: more than the limit of 100000 lines');
});

test('a text may have 16 MiB', () => {
  expect(() => readCsv(new Uint8Array(2 ** 24 + 1), 'in.csv')).toThrow(
    'in.csv: larger than the limit of 16 MiB',
  );
});
