// Objects that grow in one direction each.
import { BtfBuilder } from '@drybpf/btf';
import { SectionFlag, SectionType, SymbolType } from '@drybpf/elf';
import { assemble, encode } from '@drybpf/isa';
import { FIRST, type GlobalSymbol, type Section, SYMBOLS, writeObject } from './write-object.js';

const DATA = SectionFlag.alloc | SectionFlag.write;
const SECOND = FIRST + 1;

export const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));

export const repeat = (bytes: Uint8Array, count: number): Buffer => Buffer.alloc(bytes.length * count, bytes);

export const words = (values: readonly number[]): Uint8Array =>
  new Uint8Array(Uint32Array.from(values).buffer);

const code = (source: string): Uint8Array => encode(assemble(source).instructions);
const RETURN = code('r0 = 2\nexit');

interface Parts {
  readonly body?: Uint8Array;
  readonly programs?: number;
  readonly sections?: readonly Section[];
  readonly symbols?: readonly GlobalSymbol[];
}

/** XDP programs from `p0` on. The other symbols come first, and the other sections after theirs. */
export function objectOf({ body = RETURN, programs = 1, sections = [], symbols = [] }: Parts = {}): Buffer {
  const size = body.length;
  return writeObject(
    [
      { name: 'xdp', flags: SectionFlag.alloc | SectionFlag.execute, data: repeat(body, programs) },
      ...sections,
      { name: 'license', data: Buffer.from('GPL\0') },
    ],
    [
      ...symbols,
      ...times(programs, (at) => ({
        name: `p${at}`,
        type: SymbolType.function,
        section: FIRST,
        value: at * size,
        size,
      })),
    ],
  );
}

const variables = (count: number, size: number): GlobalSymbol[] =>
  times(count, (at) => ({
    name: `v${at}`,
    type: SymbolType.object,
    section: SECOND,
    value: at * size,
    size,
  }));

const bss = (size: number): Section => ({ name: '.bss', type: SectionType.nobits, flags: DATA, size });

export const withSections = (count: number): Buffer =>
  objectOf({ sections: times(count - 5, (at) => ({ name: `.debug_${at}` })) });

export const withSymbols = (count: number): Buffer =>
  objectOf({ sections: [bss(4 * count)], symbols: variables(count - 2, 4) });

export const withName = (length: number): Buffer => objectOf({ sections: [{ name: 'n'.repeat(length) }] });

export const withData = (size: number): Buffer => objectOf({ sections: [bss(size)] });

export const withInstructions = (count: number): Buffer =>
  objectOf({ body: Buffer.concat([repeat(code('r0 = 0'), count - 2), RETURN]) });

export const withLoop = (turns: number): Buffer =>
  objectOf({ body: code(`r0 = 0\nagain:\nr0 += 1\nif r0 < ${turns} goto again\nexit`) });

function relocations(count: number, offsetOf: (index: number) => number): Section {
  const data = Buffer.alloc(16 * count, words([0, 0, 1, 1]));
  for (let at = 0; at < count; at++) data.writeUInt32LE(offsetOf(at), 16 * at);
  return { name: '.relxdp', type: SectionType.rel, link: SYMBOLS, info: FIRST, data };
}

export function withRelocations(count: number): Buffer {
  // Beyond the limit of instructions, places are used again.
  const loads = Math.min(count, 900_000);
  return objectOf({
    body: Buffer.concat([repeat(code('r1 = 0 ll'), loads), RETURN]),
    sections: [bss(4), relocations(count, (at) => 16 * (at % loads))],
    symbols: variables(1, 4),
  });
}

function arrays(count: number, valueSize: number, entries: number): Section {
  return { name: 'maps', flags: DATA, data: repeat(words([2, 4, valueSize, entries, 0]), count) };
}

export const withMaps = (count: number): Buffer =>
  objectOf({ sections: [arrays(count, 8, 1)], symbols: variables(count, 20) });

/** A program that uses every entry of an array whose values have 1 MiB. */
export function withMapMemory(bytes: number): Buffer {
  const entries = Math.ceil(bytes / 2 ** 20);
  const body = code(`
    r7 = 0 ll
    r6 = 0
    again:
    *(u32 *)(r10 - 4) = r6
    r1 = r7
    r2 = r10
    r2 += -4
    call bpf_map_lookup_elem
    r6 += 1
    if r6 < ${entries} goto again
    r0 = 2
    exit
  `);
  return objectOf({
    body,
    sections: [arrays(1, 2 ** 20, entries), relocations(1, () => 0)],
    symbols: variables(1, 20),
  });
}

/** With a `.maps` section, damaged types are an error, and not just left aside. */
export const withBtf = (data: Uint8Array, needed = true): Buffer =>
  objectOf({ sections: [{ name: '.BTF', data }, ...(needed ? [{ name: '.maps', data: words([0]) }] : [])] });

export function typesOf(add: (builder: BtfBuilder) => void): Uint8Array {
  const builder = new BtfBuilder();
  builder.add({ kind: 'int', name: 'int', size: 4 });
  add(builder);
  return builder.toBytes();
}

/** Each struct holds the one before it, up to a depth that real types have. */
export const manyTypes = (count: number): Uint8Array =>
  typesOf((builder) => {
    for (let id = 2; id <= count; id++) {
      const members = [{ name: 'inner', type: id % 8 ? id - 1 : 1, bitOffset: 0 }];
      builder.add({ kind: 'struct', name: `s${id}`, size: 4, members });
    }
  });

/** Typedefs, of which the first names the type `start`: the int, or one of them for a cycle. */
export const chain = (length: number, start: number): Uint8Array =>
  typesOf((builder) =>
    times(length, (at) => builder.add({ kind: 'typedef', name: `t${at}`, type: at ? at + 1 : start })),
  );

/** Each variable is in `.bss`, and an int inside so many structs. */
export function withVariables(count: number, depth = 0): Buffer {
  const data = typesOf((builder) => {
    times(depth, (at) =>
      builder.add({ kind: 'struct', size: 4, members: [{ name: 'a', type: at + 1, bitOffset: 0 }] }),
    );
    const places = times(count, (at) => ({
      type: builder.add({ kind: 'var', name: `v${at}`, type: depth + 1 }),
      offset: 4 * at,
      size: 4,
    }));
    builder.add({ kind: 'datasec', name: '.bss', size: 4 * count, variables: places });
  });
  return objectOf({ sections: [bss(4 * count), { name: '.BTF', data }], symbols: variables(count, 4) });
}
