import { buildBtf } from '@drybpf/btf';
import { expect, test } from 'vitest';
import { Runtime } from '../src/index.js';
import { bytes, defineMap, hex } from './support.js';

const types = buildBtf([
  { kind: 'int', name: 'int', size: 4, signed: true },
  { kind: 'int', name: 'char', size: 1, signed: true },
  { kind: 'array', elementType: 2, length: 4 },
  { kind: 'enum', name: 'colour', size: 4, values: [{ name: 'RED', value: 3n }] },
  { kind: 'int', name: 'long', size: 8, signed: true },
  {
    kind: 'union',
    size: 8,
    members: [
      { name: 'wide', type: 5, bitOffset: 0 },
      { name: 'colour', type: 4, bitOffset: 0 },
    ],
  },
  {
    kind: 'struct',
    name: 'item',
    size: 16,
    members: [
      { name: 'low', type: 1, bitOffset: 0, bitfieldSize: 3 },
      { name: 'high', type: 1, bitOffset: 3, bitfieldSize: 9 },
      { name: 'name', type: 3, bitOffset: 32 },
      { type: 6, bitOffset: 64 },
    ],
  },
]);

function load(frozen = false) {
  const map = defineMap('array', { valueSize: 16, maxEntries: 1, frozen });
  const variables = [{ name: 'item', map: '.data', offset: 0, size: 16, typeId: 7 }];
  return new Runtime().load({ programs: new Map(), maps: [{ name: '.data', map }], variables, types });
}

test('values follow their type both ways', () => {
  const object = load();
  object.globals.item = { low: -1, high: 33, name: 'hi', colour: 'RED' };
  expect(hex(object.map('.data').getBytes(0))).toBe('0f010000686900000300000000000000');
  expect(object.globals.item).toEqual({ low: -1, high: 33, name: 'hi', wide: 3n, colour: 3 });
});

test('characters that are not just text stay bytes', () => {
  expect(load().decode('item', bytes('00000000 61006200 0000000000000000')).name).toEqual(bytes('61006200'));
});

test.each([
  [{ low: 8 }, 'item.low has 3 bits, too few for 8'],
  [{ wide: 2 ** 53 }, 'item.wide must be an integer'],
  [{ name: 'hello' }, 'item.name has 4 elements, too few for 5'],
  [{ colour: 'BLUE' }, "there is no value of item.colour called 'BLUE' (there are: RED)"],
  [{ nme: '' }, "there is no member of item called 'nme'"],
  [new Uint8Array(3), 'item has 16 bytes, not 3'],
  [5, 'item is a struct, so it must be an object'],
])('%j is refused', (value, message) => {
  expect(() => (load().globals.item = value)).toThrow(message);
});

test('unknown names and constants cannot be set', () => {
  expect(() => (load().globals.itme = 1)).toThrow("there is no global 'itme' (there are: item)");
  expect(() => (load(true).globals.item = {})).toThrow('preset it when loading');
  expect(() => load().program('main')).toThrow("there is no program 'main' (there are none)");
});
