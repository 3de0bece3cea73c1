import { BTF_LIMITS, BtfError } from './errors.js';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();
/** Up to here a plain loop beats the cost of a call into the decoder. */
const SHORT = 48;

export function encodeText(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return encoder.encode(text);
    bytes[i] = code;
  }
  return bytes;
}

/** A string section. The offsets of split BTF continue where those of its base end. */
export class StringTable {
  readonly bytes: Uint8Array;
  /** The offset of the first string that is not the base's. */
  readonly start: number;
  readonly end: number;
  private readonly position: number;
  private readonly base: StringTable | undefined;
  // Any number of records may share one long string, which must then be in memory only once.
  private readonly long = new Map<number, string>();
  private longBytes = 0;

  constructor(bytes: Uint8Array, position: number, base: StringTable | undefined) {
    this.bytes = bytes;
    this.position = position;
    this.base = base;
    this.start = base?.end ?? 0;
    this.end = this.start + bytes.length;
  }

  /** The table that holds an offset. */
  holder(offset: number): StringTable {
    return offset < this.start && this.base ? this.base.holder(offset) : this;
  }

  get(offset: number): string | undefined {
    if (offset < this.start) return this.base?.get(offset);
    if (offset >= this.end) return undefined;
    const { bytes } = this;
    const from = offset - this.start;
    const codes: number[] = [];
    for (let i = from; i < from + SHORT && bytes[i] < 0x80; i++) {
      if (bytes[i] === 0) return String.fromCharCode.apply(null, codes);
      codes.push(bytes[i]);
    }
    return this.long.get(from) ?? this.decode(from);
  }

  private decode(from: number): string {
    const length = this.bytes.subarray(from, from + BTF_LIMITS.stringBytes + 1).indexOf(0);
    if (length < 0) {
      const limit = String(BTF_LIMITS.stringBytes);
      throw new BtfError(`a BTF string is longer than the limit of ${limit} bytes`, this.position + from);
    }
    // Offsets into the middle of strings could otherwise make a small table decode to gigabytes.
    this.longBytes += length;
    if (this.longBytes > 8 * this.bytes.length + BTF_LIMITS.stringBytes) {
      throw new BtfError('BTF strings overlap too much', this.position + from);
    }
    const text = decoder.decode(this.bytes.subarray(from, from + length));
    this.long.set(from, text);
    return text;
  }
}
