import type { Btf } from './btf.js';
import { BtfError } from './errors.js';
import { readPreamble, type Preamble } from './header.js';

/** A kind's position is its number in linux/bpf.h. */
export const CORE_RELOCATION_KINDS = [
  'field_byte_offset',
  'field_byte_size',
  'field_exists',
  'field_signed',
  'field_lshift_u64',
  'field_rshift_u64',
  'type_id_local',
  'type_id_target',
  'type_exists',
  'type_size',
  'enumval_exists',
  'enumval_value',
  'type_matches',
] as const;
export type CoreRelocationKind = (typeof CORE_RELOCATION_KINDS)[number];

interface InstructionRecord {
  /** The instruction's offset in its ELF section, in bytes. */
  readonly offset: number;
}

export interface FuncInfoRecord extends InstructionRecord {
  readonly typeId: number;
}

export interface LineInfoRecord extends InstructionRecord {
  readonly file: string;
  /** The source line as the compiler stored it. */
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

export interface CoreRelocation extends InstructionRecord {
  readonly kind: CoreRelocationKind;
  readonly typeId: number;
  /** Indexes separated by colons, such as `0:2:1`. */
  readonly access: string;
}

/** The records of `.BTF.ext`, by the name of the ELF section that they describe, in the order of the file. */
export interface BtfExt {
  readonly funcInfo: ReadonlyMap<string, readonly FuncInfoRecord[]>;
  readonly lineInfo: ReadonlyMap<string, readonly LineInfoRecord[]>;
  readonly coreRelocations: ReadonlyMap<string, readonly CoreRelocation[]>;
}

interface Source extends Preamble {
  readonly length: number;
  /** Reads the string whose offset is stored at `at`. */
  readonly string: (at: number) => string;
}

interface Table<T> {
  readonly name: string;
  /** Where the header holds the table's offset and length. */
  readonly headerField: number;
  readonly recordSize: number;
  readonly read: (source: Source, at: number) => T;
}

const FUNC_INFO: Table<FuncInfoRecord> = {
  name: 'func info',
  headerField: 8,
  recordSize: 8,
  read: ({ u32 }, at) => ({ offset: u32(at), typeId: u32(at + 4) }),
};

const LINE_INFO: Table<LineInfoRecord> = {
  name: 'line info',
  headerField: 16,
  recordSize: 16,
  read: ({ u32, string }, at) => ({
    offset: u32(at),
    file: string(at + 4),
    text: string(at + 8),
    line: u32(at + 12) >>> 10,
    column: u32(at + 12) & 0x3ff,
  }),
};

const CORE_RELOCATIONS: Table<CoreRelocation> = {
  name: 'CO-RE relocation',
  headerField: 24,
  recordSize: 16,
  read: ({ u32, string }, at) => {
    const kind = CORE_RELOCATION_KINDS.at(u32(at + 12));
    if (!kind) throw new BtfError(`unknown CO-RE relocation kind ${u32(at + 12)}`, at + 12);
    return { offset: u32(at), kind, typeId: u32(at + 4), access: string(at + 8) };
  },
};

/** Reads a `.BTF.ext` section. Its strings are in `btf`, the `.BTF` section of the same object. */
export function parseBtfExt(bytes: Uint8Array, btf: Btf): BtfExt {
  const preamble = readPreamble(bytes, '.BTF.ext');
  const seen = new Map<number, string>();
  const string = (at: number): string => {
    const offset = preamble.u32(at);
    const text = seen.get(offset) ?? btf.string(offset);
    if (text === undefined) throw new BtfError('.BTF.ext refers to a string outside the BTF', at);
    seen.set(offset, text);
    return text;
  };
  const source: Source = { length: bytes.length, string, ...preamble };
  return {
    funcInfo: readTable(source, FUNC_INFO),
    lineInfo: readTable(source, LINE_INFO),
    coreRelocations: readTable(source, CORE_RELOCATIONS),
  };
}

function readTable<T>(source: Source, table: Table<T>): Map<string, T[]> {
  const { u32, headerSize } = source;
  const { headerField } = table;
  const sections = new Map<string, T[]>();
  // Older compilers write a header that ends before the CO-RE table.
  if (headerField + 8 > headerSize || u32(headerField + 4) === 0) return sections;

  const bad = (reason: string, at: number): BtfError => new BtfError(`.BTF.ext ${table.name} ${reason}`, at);
  const start = headerSize + u32(headerField);
  const end = start + u32(headerField + 4);
  if (u32(headerField) % 4 !== 0) throw bad('table is not aligned to 4 bytes', headerField);
  if (end > source.length) throw bad('table runs past the end of the data', headerField);
  if (end <= start + 4) throw bad('table has no records', start);
  const recordSize = u32(start);
  if (recordSize < table.recordSize || recordSize % 4 !== 0) {
    throw bad(`records have the impossible size ${recordSize}`, start);
  }

  for (let at = start + 4; at < end;) {
    if (at + 8 > end) throw bad('table is cut short', at);
    const name = source.string(at);
    const sectionEnd = at + 8 + u32(at + 4) * recordSize;
    if (sectionEnd === at + 8) throw bad('table has a section without records', at + 4);
    if (sectionEnd > end) throw bad('table is cut short', at + 4);
    const records = sections.get(name) ?? [];
    sections.set(name, records);
    for (at += 8; at < sectionEnd; at += recordSize) records.push(table.read(source, at));
  }
  return sections;
}
