import type { FoundObject } from '../api/object.js';

interface Decoded {
  readonly bytes: Uint8Array;
  /** Where its text ends. */
  readonly end: number;
}

/** Beyond this a text is no skeleton, and might not fit in a string. */
const LARGEST_TEXT = 128 * 1024 * 1024;

/** ELF's magic as bpftool writes it in a string, and as libbpf-rs and `xxd -i` do in a list. */
const START = /\\x7f\\x45\\x4c\\x46|\b(?:127|0x7f),\s{0,16}(?:69|0x45),\s{0,16}(?:76|0x4c),/gi;
/** A byte of a string, after the line continuation that may precede it. */
const ESCAPE = /(?:\\[\r\n]{1,2})?\\(?:x([\da-f]{2})|0)/iy;
const ELEMENT = /(0x[\da-f]{1,2}|\d{1,3})\b,?\s*/iy;
const NAME = /s->name = "(\w{1,64})"|\.name\("(\w{1,64})"\)/;

/** The byte arrays in generated source that start as an ELF file does. */
export function readSkeleton(source: Uint8Array, encoding: string): FoundObject[] {
  if (source.length > LARGEST_TEXT) return [];
  const text = new TextDecoder(encoding).decode(source);
  const arrays: { bytes: Uint8Array; offset: number }[] = [];
  const starts = new RegExp(START);
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    const { bytes, end } = match[0].startsWith('\\')
      ? decode(text, match.index, ESCAPE, (hex) => parseInt(hex ?? '0', 16))
      : decode(text, match.index, ELEMENT, Number);
    arrays.push({ bytes, offset: match.index });
    starts.lastIndex = Math.max(starts.lastIndex, end);
  }
  const named = arrays.length === 1 ? NAME.exec(text) : null;
  const name = named?.slice(1).find(Boolean);
  return arrays.map((array) => ({ ...array, container: 'skeleton', name }));
}

function decode(text: string, start: number, pattern: RegExp, toByte: (digits?: string) => number): Decoded {
  const token = new RegExp(pattern);
  let bytes = new Uint8Array(64);
  let length = 0;
  let end = (token.lastIndex = start);
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (length === bytes.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(bytes);
      bytes = larger;
    }
    bytes[length++] = toByte(match[1]);
    end = token.lastIndex;
  }
  return { bytes: bytes.subarray(0, length), end };
}
