import { Cursor, type Layout } from './cursor.js';
import { ElfError } from './error.js';

export interface ElfHeader extends Layout {
  /** A `FileType`. */
  readonly type: number;
  /** A `Machine`. */
  readonly machine: number;
  readonly flags: number;
  readonly sectionTable: {
    readonly offset: number;
    readonly entrySize: number;
    readonly count: number;
    /** The index of the section that holds the sections' names. */
    readonly names: number;
  };
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const IDENT_SIZE = 16;

/** Whether the bytes start as an ELF file does. */
export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** Reads the file header alone, which is enough to tell what a file is for. */
export function readElfHeader(bytes: Uint8Array): ElfHeader {
  if (!isElf(bytes)) throw new ElfError('not-elf', 'not an ELF file', 0);
  if (bytes.length < IDENT_SIZE) throw new ElfError('truncated', 'the file ends too early', bytes.length);
  if (bytes[4] !== 1 && bytes[4] !== 2) throw new ElfError('malformed', `unknown class ${bytes[4]}`, 4);
  if (bytes[5] !== 1 && bytes[5] !== 2) throw new ElfError('malformed', `unknown byte order ${bytes[5]}`, 5);
  const layout: Layout = { bits: bytes[4] === 1 ? 32 : 64, bigEndian: bytes[5] === 2 };

  const cursor = new Cursor(bytes, layout, IDENT_SIZE);
  const type = cursor.u16();
  const machine = cursor.u16();
  cursor.offset += 4 + 2 * (layout.bits / 8); // version, entry point, program headers
  const offset = cursor.word();
  const flags = cursor.u32();
  cursor.offset += 6; // the sizes of this header and of the program headers
  const sectionTable = { offset, entrySize: cursor.u16(), count: cursor.u16(), names: cursor.u16() };
  return { type, machine, flags, sectionTable, ...layout };
}
