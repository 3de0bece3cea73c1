import { ELF_LIMITS, ElfError } from './error.js';
import { readElfHeader, type ElfHeader } from './header.js';
import { isRelocationTable, readRelocations, relocationCount, type ElfRelocation } from './relocations.js';
import { readSections, type ElfSection } from './sections.js';
import { readSymbols, type ElfSymbol } from './symbols.js';

/** An ELF file. Symbols and relocations are decoded on first use, so those calls can throw `ElfError` too. */
export interface ElfFile {
  readonly header: ElfHeader;
  /** By index, starting with the null section. */
  readonly sections: readonly ElfSection[];
  /** Where the last header or section ends. Bytes beyond it are not part of the file. */
  readonly size: number;
  /** The first section of that name. */
  section(name: string): ElfSection | undefined;
  /** By index, starting with the null symbol. Empty for a stripped file. */
  symbols(): readonly ElfSymbol[];
  /** The relocations that apply to a section. */
  relocations(target: ElfSection): readonly ElfRelocation[];
}

/** Throws `ElfError`. */
export function readElf(bytes: Uint8Array): ElfFile {
  const header = readElfHeader(bytes);
  const sections = readSections(bytes, header);
  const byName = new Map(sections.toReversed().map((section) => [section.name, section]));
  const tablesByTarget = new Map<number, ElfSection[]>();
  for (const table of sections.filter(isRelocationTable)) {
    const tables = tablesByTarget.get(table.info) ?? [];
    tables.push(table);
    tablesByTarget.set(table.info, tables);
  }

  let symbolTable: ElfSymbol[] | undefined;
  const symbols = (): ElfSymbol[] => (symbolTable ??= readSymbols(bytes, header, sections));

  const decoded = new Map<number, ElfRelocation[]>();
  let relocationTotal = 0;
  function relocations(target: ElfSection): ElfRelocation[] {
    const known = decoded.get(target.index);
    if (known) return known;
    const tables = tablesByTarget.get(target.index) ?? [];
    const count = tables.reduce((sum, table) => sum + relocationCount(table, header), 0);
    if (relocationTotal + count > ELF_LIMITS.relocations) {
      throw new ElfError('too-large', `more than ${ELF_LIMITS.relocations} relocations`, tables[0].offset);
    }
    const list = tables.flatMap((table) => readRelocations(bytes, header, table, symbols()));
    relocationTotal += count;
    decoded.set(target.index, list);
    return list;
  }

  const { offset, entrySize } = header.sectionTable;
  const size = sections.reduce(
    (end, section) => (section.data.length === 0 ? end : Math.max(end, section.offset + section.size)),
    Math.max(header.bits === 64 ? 64 : 52, offset + sections.length * entrySize),
  );
  return { header, sections, size, section: (name) => byName.get(name), symbols, relocations };
}
