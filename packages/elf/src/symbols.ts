import { SectionType } from './constants.js';
import { Cursor, type Layout } from './cursor.js';
import { ELF_LIMITS, ElfError } from './error.js';
import { recordCount, type ElfSection } from './sections.js';
import { StringTable } from './strings.js';

export interface ElfSymbol {
  readonly index: number;
  /** Empty for a section's own symbol. */
  readonly name: string;
  readonly value: number;
  readonly size: number;
  /** A `SymbolBinding`. */
  readonly binding: number;
  /** A `SymbolType`. */
  readonly type: number;
  /** A `SymbolVisibility`. */
  readonly visibility: number;
  /** The index of its section, or a `SpecialSection`. */
  readonly section: number;
}

export function readSymbols(bytes: Uint8Array, layout: Layout, sections: readonly ElfSection[]): ElfSymbol[] {
  const tables = sections.filter(({ type }) => type === SectionType.symtab);
  if (tables.length === 0) return [];
  if (tables.length > 1) throw new ElfError('malformed', 'a second symbol table', tables[1].offset);
  const [table] = tables;
  const count = recordCount(table, layout.bits === 64 ? 24 : 16);
  if (count > ELF_LIMITS.symbols) {
    throw new ElfError('too-large', `more than ${ELF_LIMITS.symbols} symbols`, table.offset);
  }
  const strings = sections.at(table.link);
  if (strings?.type !== SectionType.strtab) {
    throw new ElfError('malformed', 'the symbol table has no string table', table.offset);
  }

  const names = new StringTable(strings.data);
  const cursor = new Cursor(bytes, layout, table.offset);
  return Array.from({ length: count }, (_, index) => readSymbol(cursor, names, index));
}

function readSymbol(cursor: Cursor, names: StringTable, index: number): ElfSymbol {
  const place = cursor.offset;
  const name = names.at(cursor.u32(), place);
  // The classes order the same fields differently, for alignment.
  const narrow = cursor.wide ? undefined : [cursor.word(), cursor.word()];
  const info = cursor.u8();
  const visibility = cursor.u8() & 3;
  const section = cursor.u16();
  const [value, size] = narrow ?? [cursor.word(), cursor.word()];
  return { index, name, value, size, binding: info >> 4, type: info & 0xf, visibility, section };
}
