import { ElfError } from './error.js';

export interface Layout {
  readonly bits: 32 | 64;
  readonly bigEndian: boolean;
}

/** Reads the fields of a record in order, in the file's class and byte order. */
export class Cursor {
  private readonly view: DataView;
  private readonly little: boolean;
  readonly wide: boolean;

  constructor(
    bytes: Uint8Array,
    layout: Layout,
    public offset: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.little = !layout.bigEndian;
    this.wide = layout.bits === 64;
  }

  u8(): number {
    return this.view.getUint8(this.advance(1));
  }

  u16(): number {
    return this.view.getUint16(this.advance(2), this.little);
  }

  u32(): number {
    return this.view.getUint32(this.advance(4), this.little);
  }

  /** An address, offset or size. Past 2^53 it is rounded, which still leaves it outside any file. */
  word(): number {
    if (!this.wide) return this.u32();
    const [high, low] = this.halves();
    return high * 2 ** 32 + low;
  }

  signedWord(): number {
    if (!this.wide) return this.u32() | 0;
    const [high, low] = this.halves();
    return (high | 0) * 2 ** 32 + low;
  }

  /** The upper and lower halves of a 64-bit field. */
  halves(): [number, number] {
    const first = this.u32();
    const second = this.u32();
    return this.little ? [second, first] : [first, second];
  }

  private advance(size: number): number {
    const at = this.offset;
    if (at + size > this.view.byteLength) throw new ElfError('truncated', 'the file ends too early', at);
    this.offset += size;
    return at;
  }
}
