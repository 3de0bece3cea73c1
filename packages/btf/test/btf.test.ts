import { describe, expect, test } from 'vitest';
import {
  Btf,
  BtfBuilder,
  BTF_LIMITS,
  buildBtf,
  essentialName,
  kindName,
  parseBtfExt,
  validateBtf,
} from '../src/index.js';
import { EVERY_KIND, patched, sampleObject } from './samples.js';

const btf = buildBtf(EVERY_KIND);
const decoded = EVERY_KIND.map((type, i) => ({ ...type, id: i + 1 }));
const ids = (types: { id: number }[]) => types.map((type) => type.id);

describe('reading', () => {
  test('bytes laid out as linux/btf.h says are read, and written the same', () => {
    const words = [
      0x0001eb9f, 24, 0, 40, 40, 7, 1, 0x01000000, 4, 0x01000020, 3, 0x84000001, 4, 5, 1, 0x03000002,
    ];
    const bytes = Buffer.concat([Buffer.from(Uint32Array.from(words).buffer), Buffer.from('\0i\0s\0m\0')]);
    const types = [...Btf.parse(bytes).ownTypes()];
    expect(types).toMatchObject([
      { kind: 'int', name: 'i', size: 4, bits: 32, signed: true },
      {
        kind: 'struct',
        name: 's',
        size: 4,
        members: [{ name: 'm', type: 1, bitOffset: 2, bitfieldSize: 3 }],
      },
    ]);
    expect(buildBtf(types.filter((type) => type.kind !== 'void')).bytes).toEqual(new Uint8Array(bytes));
  });

  test.each([false, true])('every kind survives a round trip (big-endian: %s)', (bigEndian) => {
    const { bytes } = buildBtf(EVERY_KIND, { bigEndian });
    expect(bytes[0]).toBe(bigEndian ? 0xeb : 0x9f);
    expect([...Btf.parse(bytes).ownTypes()]).toEqual(decoded);
  });

  test('bytes may start anywhere in their buffer', () => {
    expect([...Btf.parse(Uint8Array.of(0, ...btf.bytes).subarray(1)).ownTypes()]).toEqual(decoded);
  });

  test('id 0 is void, and a type is always the same object', () => {
    expect(btf.type(0)).toEqual({ kind: 'void', id: 0, name: '' });
    expect(btf.type(4)).toBe(btf.find('node'));
    expect([0, 19, 20, -1, 1.5].map((id) => btf.has(id))).toEqual([true, true, false, false, false]);
  });

  test('types are found by name and kind', () => {
    expect(ids(btf.findAll('node'))).toEqual([4, 7]);
    expect(btf.find('node', 'fwd')?.id).toBe(7);
    expect(btf.find('größe')?.id).toBe(17);
    expect([btf.find('node', 'union'), btf.find('nod'), btf.find('')]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('flavours are found from any of them', () => {
    const names = ['a', 'a___1', 'a___1___2', 'a____1', 'ab'];
    const flavoured = buildBtf(names.map((name) => ({ kind: 'fwd', name })));
    expect(names.map(essentialName)).toEqual(['a', 'a', 'a___1', 'a____1', 'ab']);
    expect(ids(flavoured.findFlavours('a___x'))).toEqual([1, 2]);
    expect(ids(flavoured.findFlavours('a___1___x'))).toEqual([3]);
  });

  test('sizes, modifiers, tags and kind names', () => {
    expect([0, 2, 3, 7, 8, 12, 14].map((id) => btf.sizeOf(id))).toEqual([
      undefined,
      8,
      12,
      undefined,
      4,
      undefined,
      24,
    ]);
    expect([8, 11, 18].map((id) => btf.skipModifiers(id).id)).toEqual([1, 2, 4]);
    expect([btf.declTags(4), btf.declTags(4, 1)]).toEqual([[], ['größe']]);
    expect([kindName('func_proto'), kindName('void')]).toEqual(['FUNC_PROTO', 'UNKNOWN']);
  });

  test('split BTF continues the ids and strings of its base', () => {
    const { bytes } = buildBtf([{ kind: 'typedef', name: 'other', type: 4 }], { base: btf });
    const nameInBase = btf.record(4)[0];
    const module = Btf.parse(patched(bytes, 24, nameInBase), { base: btf });
    expect(ids(module.findAll('node'))).toEqual([4, 7, 20]);
    expect(module.find('node', undefined, { own: true })?.id).toBe(20);
    expect(ids(module.ofKind('typedef'))).toEqual([8, 20]);
    expect(module.skipModifiers(20)).toBe(btf.type(4));
    expect(module.declTags(4, 1)).toEqual(['größe']);
    expect(() => Btf.parse(bytes)).toThrow('may be split BTF');
  });

  test('a saved index serves the same BTF only', () => {
    const index = btf.saveIndex();
    const again = Btf.parse(btf.bytes, { index });
    expect([...again.ownTypes()]).toEqual(decoded);
    expect(ids(again.findAll('node'))).toEqual([4, 7]);
    expect(() => Btf.parse(buildBtf(EVERY_KIND.slice(1)).bytes, { index })).toThrow('belongs to other BTF');
    expect(() => Btf.parse(btf.bytes, { index: index.subarray(0, 20) })).toThrow('wrong length');
  });
});

describe('writing', () => {
  test('an edited copy keeps its ids and strings, and leaves the original alone', () => {
    const { btf: original, ext } = sampleObject();
    const builder = BtfBuilder.from(original);
    expect(builder.toBytes()).toEqual(original.bytes);
    builder.replace(15, { kind: 'datasec', name: '.bss', size: 64, variables: [] });
    expect(builder.add({ kind: 'ptr', type: 0 })).toBe(20);
    const edited = builder.build();
    expect([edited.sizeOf(15), original.sizeOf(15), edited.sizeOf(20)]).toEqual([64, 32, 8]);
    expect(parseBtfExt(ext, edited)).toEqual(parseBtfExt(ext, original));
  });

  test("an array's default index type shifts no id", () => {
    const built = buildBtf([
      { kind: 'array', elementType: 2, length: 2 },
      { kind: 'float', size: 8 },
    ]);
    expect(built.type(1)).toMatchObject({ indexType: 3 });
    expect([built.kindOf(2), built.kindOf(3)]).toEqual(['float', 'int']);
  });

  test('what the format cannot hold is an error', () => {
    expect(() => buildBtf([{ kind: 'fwd', name: 'a\0b' }])).toThrow('NUL');
    const params = Array.from({ length: 65536 }, () => ({ type: 0 }));
    expect(() => buildBtf([{ kind: 'func_proto', returnType: 0, params }])).toThrow('at most 65535');
  });
});

describe('bad input', () => {
  test.each([
    ['header is cut short (at byte 10)', btf.bytes.subarray(0, 10)],
    ['wrong magic number (at byte 0)', patched(btf.bytes, 0, 0x464c457f)],
    ['unknown BTF version 2 (at byte 2)', patched(btf.bytes, 0, 0x0002eb9f)],
    ['strings run past the end of the data (at byte 16)', btf.bytes.subarray(0, -1)],
    ['type 2 has the unknown kind 25 (at byte 40)', patched(btf.bytes, 44, 25 << 24)],
    ['the last BTF type is cut short (at byte 40)', patched(btf.bytes, 44, (4 << 24) | 0xffff)],
    ['type 2 has a name outside the strings (at byte 40)', patched(btf.bytes, 40, 1e6)],
    ['type 2 refers to type 99, which does not exist (at byte 40)', patched(btf.bytes, 48, 99)],
    ['is a function without a prototype', buildBtf([{ kind: 'func', name: 'f', type: 0 }]).bytes],
    [
      'string is longer than the limit',
      buildBtf([{ kind: 'fwd', name: 'x'.repeat(BTF_LIMITS.stringBytes + 1) }]).bytes,
    ],
  ])('%s', (message, bytes) => {
    expect(() => {
      validateBtf(Btf.parse(bytes));
    }).toThrow(message);
  });

  test('cycles end in an error', () => {
    const cyclic = buildBtf([
      { kind: 'const', type: 1 },
      { kind: 'array', elementType: 2, length: 1 },
    ]);
    expect(() => cyclic.skipModifiers(1)).toThrow('part of a cycle');
    expect(() => cyclic.sizeOf(2)).toThrow('part of a cycle');
  });

  test('more types than the kernel allows are refused', () => {
    const length = 12 * (BTF_LIMITS.types + 1);
    const words = new Uint32Array(6 + length / 4 + 1);
    words.set([0x0001eb9f, 24, 0, length, length, 4]);
    for (let at = 7; at < words.length - 1; at += 3) words[at] = 2 << 24;
    expect(() => Btf.parse(new Uint8Array(words.buffer))).toThrow('more than the limit of 1048575 types');
  });

  test('a small string table cannot decode to a huge one', () => {
    const long = buildBtf([{ kind: 'fwd', name: 'x'.repeat(60_000) }]);
    expect(() => Array.from({ length: 100 }, (_, offset) => long.string(offset))).toThrow('overlap too much');
  });
});

describe('.BTF.ext', () => {
  test.each([false, true])('all three tables are read (big-endian: %s)', (bigEndian) => {
    const sample = sampleObject(bigEndian);
    expect(parseBtfExt(sample.ext, sample.btf)).toEqual({
      funcInfo: new Map([['xdp', [{ offset: 0, typeId: 12 }]]]),
      lineInfo: new Map([
        ['xdp', [{ offset: 8, file: 'a.c', text: '\treturn n->slots[2];', line: 70, column: 9 }]],
      ]),
      coreRelocations: new Map([
        ['xdp', [{ offset: 16, kind: 'field_byte_offset', typeId: 4, access: '0:1:2' }]],
      ]),
    });
  });

  test('an old header has no CO-RE table', () => {
    const sample = sampleObject();
    const old = patched(Uint8Array.of(...sample.ext.subarray(0, 24), ...sample.ext.subarray(32)), 4, 24);
    const { lineInfo, coreRelocations } = parseBtfExt(old, sample.btf);
    expect([lineInfo.size, coreRelocations.size]).toEqual([1, 0]);
  });

  test.each([
    [12, 1e6, 'func info table runs past the end of the data (at byte 8)'],
    [32, 4, 'func info records have the impossible size 4 (at byte 32)'],
    [36, 1e6, 'a string outside the BTF (at byte 36)'],
    [40, 0xffffffff, 'func info table is cut short (at byte 40)'],
    [104, 13, 'unknown CO-RE relocation kind 13 (at byte 104)'],
  ])('byte %i set to %i: %s', (offset, word, message) => {
    const sample = sampleObject();
    expect(() => parseBtfExt(patched(sample.ext, offset, word), sample.btf)).toThrow(message);
  });
});
