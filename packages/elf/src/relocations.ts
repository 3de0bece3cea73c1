import { SectionType } from './constants.js';
import { Cursor, type Layout } from './cursor.js';
import { ElfError } from './error.js';
import { recordCount, type ElfSection } from './sections.js';
import type { ElfSymbol } from './symbols.js';

export interface ElfRelocation {
  /** The place to change, within the section that the relocation applies to. */
  readonly offset: number;
  /** Its meaning depends on the machine. */
  readonly type: number;
  readonly symbol: ElfSymbol;
  /** Absent in a `rel` section, where the place itself holds the addend. */
  readonly addend?: number;
}

export function isRelocationTable({ type }: ElfSection): boolean {
  return type === SectionType.rel || type === SectionType.rela;
}

export function relocationCount(table: ElfSection, layout: Layout): number {
  return recordCount(table, (table.type === SectionType.rela ? 3 : 2) * (layout.bits / 8));
}

export function readRelocations(
  bytes: Uint8Array,
  layout: Layout,
  table: ElfSection,
  symbols: readonly ElfSymbol[],
): ElfRelocation[] {
  const cursor = new Cursor(bytes, layout, table.offset);
  return Array.from({ length: relocationCount(table, layout) }, () => {
    const place = cursor.offset;
    const offset = cursor.word();
    const [index, type] = cursor.wide ? cursor.halves() : splitNarrowInfo(cursor.u32());
    const symbol = symbols.at(index);
    if (!symbol)
      throw new ElfError('malformed', `a relocation names symbol ${index} of ${symbols.length}`, place);
    if (table.type === SectionType.rel) return { offset, type, symbol };
    return { offset, type, symbol, addend: cursor.signedWord() };
  });
}

function splitNarrowInfo(info: number): [number, number] {
  return [info >>> 8, info & 0xff];
}
