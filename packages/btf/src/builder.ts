import { Btf } from './btf.js';
import { encodeType, type TypeSpec } from './encode.js';
import { HEADER_SIZE, MAGIC, toBytes } from './header.js';
import { encodeText } from './strings.js';

export interface BuilderOptions {
  /** Makes split BTF that continues this one. */
  readonly base?: Btf;
  readonly bigEndian?: boolean;
}

/** Writes BTF. It does not check that the types make sense, so it can also write what a kernel refuses. */
export class BtfBuilder {
  private readonly base: Btf | undefined;
  private readonly bigEndian: boolean;
  private readonly firstId: number;
  private readonly records: Uint32Array[] = [];
  private readonly stringChunks: Uint8Array[] = [];
  private readonly stringOffsets = new Map<string, number>([['', 0]]);
  private stringsEnd: number;
  /** Arrays that wait for an index type, which is added last so that it shifts no id. */
  private readonly unindexed = new Set<Uint32Array>();

  constructor({ base, bigEndian = base?.bigEndian ?? false }: BuilderOptions = {}) {
    this.base = base;
    this.bigEndian = bigEndian;
    this.firstId = base?.typeCount ?? 1;
    this.stringsEnd = base ? base.stringSection.start + base.stringSection.bytes.length : 0;
    if (!base) this.appendStrings(Uint8Array.of(0));
  }

  /** Starts from a copy of `btf` in which every id and string offset stays, so that its `.BTF.ext` still fits. */
  static from(btf: Btf): BtfBuilder {
    const builder = new BtfBuilder({ base: btf.base, bigEndian: btf.bigEndian });
    builder.appendStrings(btf.stringSection.bytes.subarray(btf.base ? 0 : 1));
    for (let id = btf.firstId; id < btf.typeCount; id++) builder.records.push(btf.record(id));
    return builder;
  }

  /** The id that the next type will get. */
  get nextId(): number {
    return this.firstId + this.records.length;
  }

  /** Appends a type and returns its id. */
  add(type: TypeSpec): number {
    this.records.push(this.encode(type));
    return this.nextId - 1;
  }

  replace(id: number, type: TypeSpec): void {
    if (!Number.isInteger(id) || id < this.firstId || id >= this.nextId) {
      throw new RangeError(`the builder holds no type ${id}`);
    }
    this.unindexed.delete(this.records[id - this.firstId]);
    this.records[id - this.firstId] = this.encode(type);
  }

  /** Returns the offset of a string, which is appended unless this builder has added it before. */
  addString(text: string): number {
    let offset = this.stringOffsets.get(text);
    if (offset === undefined) {
      if (text.includes('\0')) throw new RangeError('a BTF string cannot hold a NUL character');
      offset = this.stringsEnd;
      this.stringOffsets.set(text, offset);
      this.appendStrings(encodeText(`${text}\0`));
    }
    return offset;
  }

  toBytes(): Uint8Array {
    this.addIndexType();
    const typeBytes = this.records.reduce((sum, record) => sum + record.byteLength, 0);
    const stringBytes = this.stringChunks.reduce((sum, chunk) => sum + chunk.length, 0);
    const bytes = new Uint8Array(HEADER_SIZE + typeBytes + stringBytes);

    const words = new Uint32Array(bytes.buffer, 0, (HEADER_SIZE + typeBytes) / 4);
    words.set([0, HEADER_SIZE, 0, typeBytes, typeBytes, stringBytes]);
    concatenate(words, HEADER_SIZE / 4, this.records);
    toBytes(words, this.bigEndian);
    new DataView(bytes.buffer).setUint16(0, MAGIC, !this.bigEndian);
    bytes[2] = 1;
    concatenate(bytes, words.byteLength, this.stringChunks);
    return bytes;
  }

  build(): Btf {
    return Btf.parse(this.toBytes(), { base: this.base });
  }

  private encode(type: TypeSpec): Uint32Array {
    const record = encodeType(type, (text) => this.addString(text));
    if (type.kind === 'array' && type.indexType === undefined) this.unindexed.add(record);
    return record;
  }

  private addIndexType(): void {
    if (this.unindexed.size === 0) return;
    const id = this.add({ kind: 'int', name: '__ARRAY_SIZE_TYPE__', size: 4 });
    for (const record of this.unindexed) record[4] = id;
    this.unindexed.clear();
  }

  private appendStrings(chunk: Uint8Array): void {
    this.stringChunks.push(chunk);
    this.stringsEnd += chunk.length;
  }
}

function concatenate(
  target: Uint8Array | Uint32Array,
  start: number,
  parts: readonly ArrayLike<number>[],
): void {
  let at = start;
  for (const part of parts) {
    target.set(part, at);
    at += part.length;
  }
}

/** Encodes a list of types. The first gets id 1, or the id after the base's last. */
export function buildBtf(types: readonly TypeSpec[], options?: BuilderOptions): Btf {
  const builder = new BtfBuilder(options);
  for (const type of types) builder.add(type);
  return builder.build();
}
