import { BTF_LIMITS, BtfError } from './errors.js';

export const MAGIC = 0xeb9f;
export const HEADER_SIZE = 24;
export const HOST_IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

/** The start that BTF and `.BTF.ext` have in common. */
export interface Preamble {
  readonly bigEndian: boolean;
  readonly headerSize: number;
  readonly u32: (offset: number) => number;
}

export function readPreamble(bytes: Uint8Array, format: string): Preamble {
  if (bytes.length > BTF_LIMITS.bytes) {
    throw new BtfError(`${format} is larger than the limit of ${BTF_LIMITS.bytes} bytes`, 0);
  }
  if (bytes.length < HEADER_SIZE) throw new BtfError(`${format} header is cut short`, bytes.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const bigEndian = view.getUint16(0) === MAGIC;
  if (view.getUint16(0, !bigEndian) !== MAGIC) throw new BtfError(`not ${format}: wrong magic number`, 0);
  if (bytes[2] !== 1) throw new BtfError(`unknown ${format} version ${bytes[2]}`, 2);
  const u32 = (offset: number): number => view.getUint32(offset, !bigEndian);
  const headerSize = u32(4);
  if (headerSize < HEADER_SIZE || headerSize > bytes.length) {
    throw new BtfError(`${format} header has the impossible size ${headerSize}`, 4);
  }
  return { bigEndian, headerSize, u32 };
}

export interface Sections {
  readonly bigEndian: boolean;
  /** The type section, which consists of 32-bit words only, in the host's byte order. */
  readonly words: Uint32Array;
  readonly typesStart: number;
  readonly strings: Uint8Array;
  readonly stringsStart: number;
}

export function readSections(bytes: Uint8Array, split: boolean): Sections {
  const { bigEndian, headerSize, u32 } = readPreamble(bytes, 'BTF');
  const typesStart = headerSize + u32(8);
  const typesEnd = typesStart + u32(12);
  const stringsStart = headerSize + u32(16);
  const stringsEnd = stringsStart + u32(20);
  if (stringsEnd > bytes.length) throw new BtfError('BTF strings run past the end of the data', 16);
  if (typesEnd > stringsStart) throw new BtfError('BTF types do not end before the strings', 8);
  if (u32(8) % 4 !== 0 || u32(12) % 4 !== 0) throw new BtfError('BTF types are not aligned to 4 bytes', 8);

  const strings = bytes.subarray(stringsStart, stringsEnd);
  if (!split && strings[0] !== 0) {
    throw new BtfError(
      'BTF strings do not start with the empty string, so this may be split BTF',
      stringsStart,
    );
  }
  if (strings.length > 0 && strings[strings.length - 1] !== 0) {
    throw new BtfError('the last BTF string is not terminated', stringsEnd - 1);
  }
  const words = toWords(bytes.subarray(typesStart, typesEnd), bigEndian);
  return { bigEndian, words, typesStart, strings, stringsStart };
}

/** Shares the memory when alignment and byte order allow it. */
export function toWords(bytes: Uint8Array, bigEndian: boolean): Uint32Array {
  const native = bigEndian === HOST_IS_BIG_ENDIAN;
  if (native && bytes.byteOffset % 4 === 0) {
    return new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  }
  const words = new Uint32Array(new Uint8Array(bytes).buffer, 0, bytes.length >>> 2);
  if (!native) swapBytes(words);
  return words;
}

/** Takes over the memory of `words`. */
export function toBytes(words: Uint32Array, bigEndian: boolean): Uint8Array {
  if (bigEndian !== HOST_IS_BIG_ENDIAN) swapBytes(words);
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}

function swapBytes(words: Uint32Array): void {
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    words[i] = (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);
  }
}
