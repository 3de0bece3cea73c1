import { parsePreset } from '@drybpf/loader';
import { expect, test } from 'vitest';
import { createdMap, open, prepare, present, thrown } from './support.js';

/** The bytes of the first preset's variable, in hex. */
function valueAfter(fixture: string, ...texts: string[]) {
  const presets = texts.map(parsePreset);
  const { map, offset, size } = present(
    open(fixture).variables.find(({ name }) => name === presets[0].variable),
  );
  const data = present(createdMap(fixture, map, { presets }).map.data);
  return Buffer.from(data).toString('hex', offset, offset + size);
}

test.each([
  ['small = -128', '80'],
  ['\ufeff\tsmall=- 0x10\r\n', 'f0'],
  ['small = 017', '0f'],
  ['mask = 0xFEDCBA9876543210', '1032547698badcfe'],
  ['mask = -1', 'ffffffffffffffff'],
  ['enabled = true', '01'],
  ['level = LOUD', '02000000'],
  ['list[3] = -1', '000000000000000000000000ffffffff'],
  ['list [ NORMAL ] = LOUD', '00000000020000000000000000000000'],
  ['table[1].grid[LOUD][1] = 0x1234', `${'00'.repeat(26)}3412`],
  ['table[0].both = 255', `00ff${'00'.repeat(26)}`],
])('%j', (text, hex) => {
  expect(valueAfter('presets', text)).toBe(hex);
});

test('a bitfield leaves its neighbours alone', () => {
  expect(valueAfter('presets', 'table[0].low = 5', 'table[0].high = 31', 'table[0].high = 2')).toMatch(
    /^001500/,
  );
});

test("a value is written in the object's byte order, and needs no BTF", () => {
  expect(valueAfter('big_endian', 'step = 0x0a0b')).toBe('00000a0b');
  expect(valueAfter('legacy', 'verdict = 2')).toBe('02000000');
});

test('one preparation does not change the next', () => {
  const prepared = prepare('portable', { presets: [parsePreset('step = 0')] });
  prepared.maps();
  expect(prepared.object.maps).toEqual(open('portable').maps);
});

test.each([
  ['', 'syntax', "expected a variable's name at its end"],
  ['small', 'syntax', "expected '.', '[' or '=' at its end"],
  ['small =', 'syntax', 'expected a number or an enumerator at its end'],
  ['small = 1 2', 'syntax', "expected nothing after the value but found '2'"],
  ['small = 08', 'syntax', "but found '08'"],
  ['small = -LOUD', 'syntax', "expected a number but found 'LOUD'"],
  ['list[1 = 1', 'syntax', "expected ']' but found '='"],
  ['table..tag = 1', 'syntax', "expected a member's name"],
  ['large = 1', 'unknown-variable', "'large' is not a global variable"],
  ['table[0].gap = 1', 'unknown-member', "'table[0]' has no member 'gap'"],
  ['level = SILENT', 'unknown-enumerator', "enum level, which has no 'SILENT'"],
  ['list[SILENT] = 1', 'unknown-enumerator', "there is no enumerator 'SILENT'"],
  ['list[4] = 1', 'index-out-of-bounds', "'list' has 4 elements"],
  ['list[-1] = 1', 'index-out-of-bounds', 'index -1'],
  ['table[0].tag[0] = 1', 'not-an-array', "'table[0].tag' is unsigned char, not an array"],
  ['list.first = 1', 'not-a-struct', "'list' is an array"],
  ['table[0] = 1', 'not-a-scalar', 'an anonymous struct'],
  ['pointer = 0', 'not-a-scalar', 'a pointer'],
  ['small = 128', 'value-out-of-range', 'holds -128 to 127'],
  ['table[0].low = 8', 'value-out-of-range', 'holds 0 to 7'],
  ['table[0].tag = -1', 'value-out-of-range', 'holds 0 to 255'],
  ['enabled = 2', 'value-out-of-range', 'holds 0 to 1'],
  ['mask = 0x10000000000000000', 'value-out-of-range', 'to 18446744073709551615'],
])('%j is an error', (text, code, message) => {
  const error = thrown(() => prepare('presets', { presets: [parsePreset(text)] }));
  expect(error).toMatchObject({ name: 'SettingError', code });
  expect(String(error)).toContain(message);
});

test("a batch can skip another object's variable", () => {
  const options = { presets: [parsePreset('large = 1')], ignoreUnknownPresets: true };
  expect(prepare('presets', options).link('read_all').ok).toBe(true);
});
