import { BtfBuilder, type Btf, type TypeSpec } from '../src/index.js';

/** One of every kind, each spelled out in full so that it equals what is decoded. */
export const EVERY_KIND: TypeSpec[] = [
  /* 1 */ {
    kind: 'int',
    name: 'int',
    size: 4,
    bits: 32,
    bitOffset: 0,
    signed: true,
    char: false,
    bool: false,
  },
  /* 2 */ { kind: 'ptr', name: '', type: 4 },
  /* 3 */ { kind: 'array', name: '', elementType: 8, indexType: 1, length: 3 },
  /* 4 */ {
    kind: 'struct',
    name: 'node',
    size: 24,
    members: [
      { name: 'next', type: 2, bitOffset: 0, bitfieldSize: 0 },
      { name: 'slots', type: 3, bitOffset: 64, bitfieldSize: 0 },
      { name: 'state', type: 1, bitOffset: 163, bitfieldSize: 5 },
    ],
  },
  /* 5 */ {
    kind: 'union',
    name: '',
    size: 4,
    members: [{ name: 'all', type: 1, bitOffset: 0, bitfieldSize: 0 }],
  },
  /* 6 */ { kind: 'enum', name: 'sign', size: 4, signed: true, values: [{ name: 'MINUS', value: -1n }] },
  /* 7 */ { kind: 'fwd', name: 'node', union: true },
  /* 8 */ { kind: 'typedef', name: 'slot_t', type: 9 },
  /* 9 */ { kind: 'volatile', name: '', type: 10 },
  /* 10 */ { kind: 'const', name: '', type: 1 },
  /* 11 */ { kind: 'restrict', name: '', type: 2 },
  /* 12 */ { kind: 'func', name: 'visit', type: 13, linkage: 'static' },
  /* 13 */ {
    kind: 'func_proto',
    name: '',
    returnType: 1,
    params: [
      { name: 'n', type: 2 },
      { name: '', type: 0 },
    ],
  },
  /* 14 */ { kind: 'var', name: 'root', type: 4, linkage: 'extern' },
  /* 15 */ { kind: 'datasec', name: '.data', size: 32, variables: [{ type: 14, offset: 8, size: 24 }] },
  /* 16 */ { kind: 'float', name: 'double', size: 8 },
  /* 17 */ { kind: 'decl_tag', name: 'größe', type: 4, component: 1 },
  /* 18 */ { kind: 'type_tag', name: 'rcu', type: 4 },
  /* 19 */ {
    kind: 'enum64',
    name: 'wide',
    size: 8,
    signed: false,
    values: [{ name: 'TOP', value: 2n ** 64n - 2n }],
  },
];

/** Those types, and a `.BTF.ext` with one record in each table. */
export function sampleObject(bigEndian = false): { btf: Btf; ext: Uint8Array } {
  const builder = new BtfBuilder({ bigEndian });
  for (const type of EVERY_KIND) builder.add(type);
  const [section, file, text, access] = ['xdp', 'a.c', '\treturn n->slots[2];', '0:1:2'].map((string) =>
    builder.addString(string),
  );
  const header = [0, 32, 0, 20, 20, 28, 48, 28];
  const funcInfo = [8, section, 1, 0, 12];
  const lineInfo = [16, section, 1, 8, file, text, (70 << 10) | 9];
  const relocations = [16, section, 1, 16, 4, access, 0];
  const words = [...header, ...funcInfo, ...lineInfo, ...relocations];
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [i, word] of words.entries()) view.setUint32(4 * i, word, !bigEndian);
  view.setUint16(0, 0xeb9f, !bigEndian);
  view.setUint8(2, 1);
  return { btf: builder.build(), ext: new Uint8Array(view.buffer) };
}

/** A copy with the little-endian word at a byte offset replaced. */
export function patched(bytes: Uint8Array, offset: number, word: number): Uint8Array {
  const copy = bytes.slice();
  new DataView(copy.buffer).setUint32(offset, word, true);
  return copy;
}
