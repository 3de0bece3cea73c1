import { readFileSync } from 'node:fs';
import * as api from '@drybpf/elf';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

const { ElfError, FileType, Machine, readElf, SectionFlag, SymbolBinding, SymbolType, SymbolVisibility } =
  api;

const bytesOf = (name: string) =>
  new Uint8Array(readFileSync(new URL(`fixtures/${name}.bpf.o`, import.meta.url)));

function readAll(bytes: Uint8Array) {
  const elf = readElf(bytes);
  elf.symbols();
  for (const section of elf.sections) elf.relocations(section);
  return elf;
}

function sectionOf(elf: api.ElfFile, name: string) {
  const section = elf.section(name);
  if (!section) throw new Error(`no section ${name}`);
  return section;
}

describe.each([
  ['little64', 64, false, Machine.bpf, undefined],
  ['big64', 64, true, Machine.bpf, undefined],
  ['little32', 32, false, Machine.arm, undefined],
  ['big32', 32, true, 20, 0],
])('%s', (name, bits, bigEndian, machine, addend) => {
  const bytes = bytesOf(name);
  const elf = readElf(bytes);

  test('header and sections', () => {
    expect(elf.header).toMatchObject({ bits, bigEndian, machine, type: FileType.relocatable });
    expect([...sectionOf(elf, '.data').data]).toEqual(bigEndian ? [1, 2, 3, 4] : [4, 3, 2, 1]);
    expect(sectionOf(elf, '.bss')).toMatchObject({ size: bits / 2, data: new Uint8Array() });
    expect(sectionOf(elf, 'hook').flags).toBe(SectionFlag.alloc | SectionFlag.execute);
  });

  test('symbols', () => {
    const hook = sectionOf(elf, 'hook');
    expect(elf.symbols().find((symbol) => symbol.name === 'entry')).toMatchObject({
      section: hook.index,
      value: 0,
      size: hook.size,
      type: SymbolType.function,
      binding: SymbolBinding.global,
      visibility: SymbolVisibility.hidden,
    });
  });

  test('relocations', () => {
    const relocations = elf.relocations(sectionOf(elf, 'hook'));
    expect(new Set(relocations.map(({ symbol }) => symbol.name))).toEqual(new Set(['limit', 'elsewhere']));
    expect(relocations[0].addend).toBe(addend);
  });

  test('its size leaves out what follows, wherever it starts', () => {
    expect(readAll(Uint8Array.of(0, ...bytes, 1, 2, 3).subarray(1)).size).toBe(bytes.length);
  });

  test('every truncation is an error', () => {
    for (let length = 0; length < bytes.length; length++) {
      expect(() => readAll(bytes.subarray(0, length))).toThrow(ElfError);
    }
  });

  test('a mutation is read, or is an error with a place in the file', () => {
    const edit = fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255));
    const survives = (edits: [number, number][]) => {
      const mutated = bytes.slice();
      for (const [at, value] of edits) mutated[at] = value;
      try {
        readAll(mutated);
      } catch (error) {
        if (!(error instanceof ElfError)) throw error;
        expect(error.offset).toBeLessThanOrEqual(bytes.length);
      }
    };
    fc.assert(fc.property(fc.array(edit, { minLength: 1, maxLength: 6 }), survives), {
      seed: 1,
      numRuns: 1500,
    });
  });
});

describe('errors', () => {
  const bytes = bytesOf('little64');
  const elf = readElf(bytes);
  const table = elf.header.sectionTable.offset;
  const hookHeader = table + 64 * sectionOf(elf, 'hook').index;
  const relocation = sectionOf(elf, '.relhook').offset;

  test.each([
    ['no magic', [[0, 0]], 'not-elf', 0],
    ['an unknown class', [[4, 3]], 'malformed', 4],
    ['a section past the end', [[hookHeader + 32, 0x7fffffff]], 'truncated', hookHeader],
    ['a name outside its table', [[hookHeader, 0x10000]], 'malformed', hookHeader],
    ['a symbol that does not exist', [[relocation + 12, 999]], 'malformed', relocation],
    [
      'too many sections',
      [
        [60, 0],
        [table + 32, 0xffffffff],
      ],
      'too-large',
      table,
    ],
  ])('%s', (_, words, code, offset) => {
    const mutated = bytes.slice();
    for (const [at, value] of words) new DataView(mutated.buffer).setUint32(at, value, true);
    expect(() => readAll(mutated)).toThrow(expect.objectContaining({ code, offset }));
  });
});

test('the exported names', () => {
  expect(Object.keys(api).sort()).toEqual([
    'ELF_LIMITS',
    'ElfError',
    'FileType',
    'Machine',
    'SectionFlag',
    'SectionType',
    'SpecialSection',
    'SymbolBinding',
    'SymbolType',
    'SymbolVisibility',
    'isElf',
    'readElf',
    'readElfHeader',
  ]);
});
