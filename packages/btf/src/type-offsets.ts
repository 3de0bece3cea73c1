import { BTF_LIMITS, BtfError } from './errors.js';
import type { Sections } from './header.js';

// A record has FIXED_WORDS[kind] + vlen * ENTRY_WORDS[kind] words. An unknown kind has none.
const FIXED_WORDS = new Uint8Array(32);
const ENTRY_WORDS = new Uint8Array(32);
FIXED_WORDS.set([0, 4, 3, 6, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 3, 3, 4, 3, 3]);
ENTRY_WORDS.set([0, 0, 0, 0, 3, 3, 2, 0, 0, 0, 0, 0, 0, 2, 0, 3, 0, 0, 0, 3]);

export function kindNumber(info: number): number {
  return (info >>> 24) & 0x1f;
}

/** The length of the record that has this `info` word, or 0 when its kind is unknown. */
export function recordWords(info: number): number {
  return FIXED_WORDS[kindNumber(info)] + (info & 0xffff) * ENTRY_WORDS[kindNumber(info)];
}

/** Finds the word at which each type's record starts. */
export function scanTypes({ words, typesStart }: Sections, firstId: number): Uint32Array {
  const offsets = new Uint32Array(Math.min(Math.ceil(words.length / 3), BTF_LIMITS.types + 1 - firstId));
  const count = fillOffsets(words, offsets);
  const last = count > 0 ? offsets[count - 1] : 0;
  const end = count > 0 ? last + recordWords(words[last + 1]) : 0;
  if (end === words.length) return offsets.subarray(0, count);

  if (end > words.length || end + 3 > words.length) {
    throw new BtfError('the last BTF type is cut short', typesStart + 4 * (end > words.length ? last : end));
  }
  const reason =
    count === offsets.length
      ? `BTF has more than the limit of ${BTF_LIMITS.types} types`
      : `BTF type ${firstId + count} has the unknown kind ${kindNumber(words[end + 1])}`;
  throw new BtfError(reason, typesStart + 4 * end);
}

// Runs cold over a whole kernel, so it stands alone and calls nothing.
function fillOffsets(words: Uint32Array, offsets: Uint32Array): number {
  const fixedWords = FIXED_WORDS;
  const entryWords = ENTRY_WORDS;
  const end = words.length - 2;
  const room = offsets.length;
  let count = 0;
  for (let at = 0; at < end && count < room;) {
    const info = words[at + 1] | 0;
    const kind = (info >> 24) & 0x1f;
    const fixed = fixedWords[kind];
    if (fixed === 0) break;
    offsets[count++] = at;
    at += fixed + (info & 0xffff) * entryWords[kind];
  }
  return count;
}
