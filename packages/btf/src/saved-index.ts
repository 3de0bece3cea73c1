import { BtfError } from './errors.js';
import { toBytes, toWords, type Sections } from './header.js';
import { bucketCount, type NameIndex } from './name-index.js';

// Little-endian words: the format's tag, the BTF's fingerprint, its number of types, and the three tables.
const TAG = 0x31584942; // "BIX1"
const HEADER_WORDS = 3;
const SAMPLES = 256;

export interface TypeIndex {
  readonly offsets: Uint32Array;
  readonly names: NameIndex;
}

/** Samples the data, because reading all of it would cost what the index saves. */
function fingerprint({ words, strings }: Sections): number {
  let value = Math.imul(words.length, 0x01000193) ^ strings.length;
  for (let i = 0; i < SAMPLES; i++) {
    const word = words[Math.floor((i * words.length) / SAMPLES)];
    const byte = strings[Math.floor((i * strings.length) / SAMPLES)];
    value = Math.imul(value ^ word ^ (byte << 16), 0x01000193);
  }
  return value >>> 0;
}

export function encodeIndex(sections: Sections, { offsets, names }: TypeIndex): Uint8Array {
  const count = offsets.length;
  const words = new Uint32Array(HEADER_WORDS + 2 * count + names.buckets.length);
  words.set([TAG, fingerprint(sections), count]);
  words.set(offsets, HEADER_WORDS);
  words.set(names.next, HEADER_WORDS + count);
  words.set(names.buckets, HEADER_WORDS + 2 * count);
  return toBytes(words, false);
}

export function decodeIndex(sections: Sections, bytes: Uint8Array): TypeIndex {
  const words = toWords(bytes, false);
  if (words[0] !== TAG) throw new BtfError('not a saved BTF index', 0);
  if (words[1] !== fingerprint(sections)) throw new BtfError('the saved index belongs to other BTF', 4);
  const count = words[2];
  if (bytes.length !== 4 * (HEADER_WORDS + 2 * count + bucketCount(count))) {
    throw new BtfError('the saved BTF index has the wrong length', 8);
  }
  const tables = words.subarray(HEADER_WORDS);
  return {
    offsets: tables.subarray(0, count),
    names: { next: tables.subarray(count, 2 * count), buckets: tables.subarray(2 * count) },
  };
}
