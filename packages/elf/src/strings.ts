import { ELF_LIMITS, ElfError } from './error.js';

const decoder = new TextDecoder();

/** The names in a string table. */
export class StringTable {
  private readonly known = new Map<number, string>();
  private decoded = 0;

  constructor(private readonly data: Uint8Array) {}

  /** `place` is where the file refers to the name. */
  at(offset: number, place: number): string {
    if (offset === 0) return '';
    const known = this.known.get(offset);
    if (known !== undefined) return known;

    const text = this.data.subarray(offset, offset + ELF_LIMITS.nameLength + 1);
    const length = text.indexOf(0);
    if (length === -1 && text.length > ELF_LIMITS.nameLength) {
      throw new ElfError('too-large', `a name is longer than ${ELF_LIMITS.nameLength} bytes`, place);
    }
    if (length === -1) throw new ElfError('malformed', 'a name lies outside its string table', place);
    this.decoded += length;
    if (this.decoded > ELF_LIMITS.nameBytes) {
      throw new ElfError('too-large', `the names take more than ${ELF_LIMITS.nameBytes} bytes`, place);
    }
    const name = decoder.decode(text.subarray(0, length));
    this.known.set(offset, name);
    return name;
  }
}
