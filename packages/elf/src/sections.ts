import { SectionType } from './constants.js';
import { Cursor } from './cursor.js';
import { ELF_LIMITS, ElfError } from './error.js';
import type { ElfHeader } from './header.js';
import { StringTable } from './strings.js';

export interface ElfSection {
  readonly index: number;
  readonly name: string;
  /** A `SectionType`. */
  readonly type: number;
  /** `SectionFlag` bits. */
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
  readonly entrySize: number;
  /** A view of the file, not a copy. Empty for a section such as `.bss`, which has only a size. */
  readonly data: Uint8Array;
}

interface UnnamedSection {
  readonly section: Omit<ElfSection, 'name'>;
  readonly nameOffset: number;
  readonly place: number;
}

const NAMES_INDEX_IN_FIRST_SECTION = 0xffff;

export function readSections(bytes: Uint8Array, header: ElfHeader): ElfSection[] {
  const table = header.sectionTable;
  if (table.offset === 0) return [];
  if (table.entrySize !== (header.bits === 64 ? 64 : 40)) {
    throw new ElfError(
      'malformed',
      `section headers of ${table.entrySize} bytes`,
      header.bits === 64 ? 58 : 46,
    );
  }
  if (table.offset + table.entrySize > bytes.length) {
    throw new ElfError('truncated', 'the file ends before its section headers', bytes.length);
  }

  // The first header is a placeholder that holds whatever is too large for the file header.
  const first = readSection(bytes, header, 0).section;
  const count = table.count === 0 ? first.size : table.count;
  const namesIndex = table.names === NAMES_INDEX_IN_FIRST_SECTION ? first.link : table.names;
  if (count > ELF_LIMITS.sections) {
    throw new ElfError('too-large', `more than ${ELF_LIMITS.sections} sections`, table.offset);
  }

  const unnamed = Array.from({ length: count }, (_, index) => readSection(bytes, header, index));
  if (namesIndex === 0) return unnamed.map(({ section }) => ({ name: '', ...section }));
  if (namesIndex >= count) {
    throw new ElfError(
      'malformed',
      `the section names are in section ${namesIndex} of ${count}`,
      table.offset,
    );
  }
  const names = new StringTable(unnamed[namesIndex].section.data);
  return unnamed.map(({ section, nameOffset, place }) => ({ name: names.at(nameOffset, place), ...section }));
}

function readSection(bytes: Uint8Array, header: ElfHeader, index: number): UnnamedSection {
  const place = header.sectionTable.offset + index * header.sectionTable.entrySize;
  const cursor = new Cursor(bytes, header, place);
  const nameOffset = cursor.u32();
  const type = cursor.u32();
  const flags = cursor.word();
  const address = cursor.word();
  const offset = cursor.word();
  const size = cursor.word();
  const link = cursor.u32();
  const info = cursor.u32();
  const alignment = cursor.word();
  const entrySize = cursor.word();

  const stored = type === SectionType.nobits || type === SectionType.null ? 0 : size;
  if (stored > 0 && offset + stored > bytes.length) {
    throw new ElfError('truncated', `section ${index} runs past the end of the file`, place);
  }
  const data = bytes.subarray(offset, offset + stored);
  const section = { index, type, flags, address, offset, size, link, info, alignment, entrySize, data };
  return { section, nameOffset, place };
}

/** The number of records in a section that is a table of them. */
export function recordCount(section: ElfSection, recordSize: number): number {
  if (section.entrySize !== recordSize || section.size % recordSize !== 0) {
    const problem = `section ${section.index} is not a table of ${recordSize}-byte records`;
    throw new ElfError('malformed', problem, section.offset);
  }
  return section.size / recordSize;
}
