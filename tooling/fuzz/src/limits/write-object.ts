// Writes objects that are larger than a compiler would make in reasonable time.
import { FileType, Machine, SectionType, SymbolBinding } from '@drybpf/elf';

export interface Section {
  readonly name: string;
  readonly data?: Uint8Array;
  readonly type?: number;
  readonly flags?: number;
  /** Of a section without data. */
  readonly size?: number;
  readonly link?: number;
  readonly info?: number;
}

export interface GlobalSymbol {
  readonly name: string;
  readonly type: number;
  readonly section: number;
  readonly value: number;
  readonly size: number;
}

const STRINGS = 1;
export const SYMBOLS = 2;
/** The index of the first section that the caller gives. */
export const FIRST = 3;
const HEADER_SIZE = 64;
const SYMBOL_SIZE = 24;
const ENTRY_SIZES: Partial<Record<number, number>> = {
  [SectionType.symtab]: SYMBOL_SIZE,
  [SectionType.rel]: 16,
};

class Strings {
  private readonly names = [''];
  private end = 1;

  add(name: string): number {
    this.names.push(name);
    return (this.end += name.length + 1) - name.length - 1;
  }

  toBytes(): Buffer {
    return Buffer.from(`${this.names.join('\0')}\0`);
  }
}

function symbolTable(symbols: readonly GlobalSymbol[], strings: Strings): Buffer {
  const table = Buffer.alloc(SYMBOL_SIZE * (symbols.length + 1));
  for (const [index, { name, type, section, value, size }] of symbols.entries()) {
    const at = SYMBOL_SIZE * (index + 1);
    table.writeUInt32LE(strings.add(name), at);
    table.writeUInt8((SymbolBinding.global << 4) | type, at + 4);
    table.writeUInt16LE(section, at + 6);
    table.writeUInt32LE(value, at + 8);
    table.writeUInt32LE(size, at + 16);
  }
  return table;
}

function fileHeader(sections: number): Buffer {
  const header = Buffer.alloc(HEADER_SIZE);
  header.write('\x7fELF\x02\x01\x01', 'latin1');
  header.writeUInt16LE(FileType.relocatable, 16);
  header.writeUInt16LE(Machine.bpf, 18);
  header.writeUInt32LE(1, 20);
  header.writeUInt32LE(HEADER_SIZE, 40);
  for (const [index, half] of [HEADER_SIZE, 0, 0, HEADER_SIZE, sections, STRINGS].entries())
    header.writeUInt16LE(half, 52 + 2 * index);
  return header;
}

export function writeObject(given: readonly Section[], symbols: readonly GlobalSymbol[]): Buffer {
  const strings = new Strings();
  const sections: Section[] = [
    { name: '.strtab', type: SectionType.strtab },
    { name: '.symtab', type: SectionType.symtab, link: STRINGS, data: symbolTable(symbols, strings) },
    ...given,
  ];
  const names = sections.map(({ name }) => strings.add(name));
  const contents = [strings.toBytes(), ...sections.slice(1).map(({ data }) => data ?? new Uint8Array())];

  const table = Buffer.alloc(HEADER_SIZE * (sections.length + 1));
  let offset = HEADER_SIZE + table.length;
  for (const [
    index,
    { type = SectionType.progbits, flags = 0, size, link = 0, info = 0 },
  ] of sections.entries()) {
    const { length } = contents[index];
    const words = [
      names[index],
      type,
      flags,
      0,
      0,
      0,
      offset,
      0,
      size ?? length,
      0,
      link,
      info,
      0,
      0,
      ENTRY_SIZES[type] ?? 0,
    ];
    words.forEach((word, at) => table.writeUInt32LE(word, HEADER_SIZE * (index + 1) + 4 * at));
    offset += length;
  }
  return Buffer.concat([fileHeader(sections.length + 1), table, ...contents]);
}
