import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decode,
  DecodeError,
  encode,
  instruction,
  wideImmediate,
  wideLoad,
  withFields,
} from '../src/index.js';

test('the registers swap nibbles with the byte order', () => {
  const store = instruction(0x7b, 10, 1, -8, 0x01020304);
  expect([...encode([store])]).toEqual([0x7b, 0x1a, 0xf8, 0xff, 4, 3, 2, 1]);
  expect([...encode([store], { bigEndian: true })]).toEqual([0x7b, 0xa1, 0xff, 0xf8, 1, 2, 3, 4]);
});

test('any slot survives decoding and encoding', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 33, maxLength: 33 }), fc.boolean(), (buffer, bigEndian) => {
      const bytes = buffer.subarray(1);
      expect(encode(decode(bytes, { bigEndian }), { bigEndian })).toEqual(bytes);
    }),
    { seed: 1 },
  );
});

test('a partial instruction is an error with its offset', () => {
  expect(() => decode(new Uint8Array(11))).toThrow(
    new DecodeError('the instruction at byte 8 has only 3 of its 8 bytes', 8),
  );
});

test('fields wrap to their width', () => {
  expect(withFields(instruction(5), { off: 0xffff, imm: 0xffffffff })).toEqual({
    code: 5,
    dst: 0,
    src: 0,
    off: -1,
    imm: -1,
  });
  expect(wideImmediate(...wideLoad(1, -2n))).toBe(0xfffffffffffffffen);
});
