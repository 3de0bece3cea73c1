import { decodeType } from './decode.js';
import { BTF_LIMITS, BtfError } from './errors.js';
import { readSections, type Sections } from './header.js';
import { BTF_KINDS, isModifier } from './kinds.js';
import { buildNameIndex, chainOf, essentialName, type NameIndex } from './name-index.js';
import { decodeIndex, encodeIndex } from './saved-index.js';
import { StringTable } from './strings.js';
import { kindNumber, recordWords, scanTypes } from './type-offsets.js';
import type { BtfKind, BtfType, DeclTagType, ResolvedType, TypeOfKind, VoidType } from './types.js';

export interface ParseOptions {
  /** The BTF that split BTF continues: `vmlinux`, for a module. */
  readonly base?: Btf;
  /** What `saveIndex` returned for the same bytes. With it, nothing is scanned. */
  readonly index?: Uint8Array;
}

export interface SearchOptions {
  /** Leave out the types of the base. */
  readonly own?: boolean;
}

const VOID: VoidType = { kind: 'void', id: 0, name: '' };

/** A set of types. Each is decoded on first use, so any method may throw a `BtfError` for a damaged one. */
export class Btf {
  /** The encoded form. It is not copied, and must not change. */
  readonly bytes: Uint8Array;
  readonly base: Btf | undefined;
  readonly bigEndian: boolean;
  /** The first id that is neither void nor the base's. */
  readonly firstId: number;
  /** One more than the highest id: void and the base's types count. */
  readonly typeCount: number;

  private readonly sections: Sections;
  private readonly strings: StringTable;
  private readonly offsets: Uint32Array;
  private readonly decoded = new Map<number, BtfType>();
  private names: NameIndex | undefined;
  private tags: Map<number, DeclTagType[]> | undefined;

  private constructor(bytes: Uint8Array, { base, index }: ParseOptions) {
    const sections = readSections(bytes, base !== undefined);
    const saved = index && decodeIndex(sections, index);
    this.bytes = bytes;
    this.base = base;
    this.bigEndian = sections.bigEndian;
    this.firstId = base?.typeCount ?? 1;
    this.sections = sections;
    this.strings = new StringTable(sections.strings, sections.stringsStart, base?.strings);
    this.offsets = saved?.offsets ?? scanTypes(sections, this.firstId);
    this.names = saved?.names;
    this.tags = undefined;
    this.typeCount = this.firstId + this.offsets.length;
  }

  /** Reads raw BTF of either byte order: a `.BTF` section, or a file of `/sys/kernel/btf`. */
  static parse(bytes: Uint8Array, options: ParseOptions = {}): Btf {
    return new Btf(bytes, options);
  }

  /** Whether a type has this id. */
  has(id: number): boolean {
    return id >>> 0 === id && id < this.typeCount;
  }

  /** The type with this id, the same object each time. Throws unless `has(id)`. */
  type(id: number): BtfType {
    if (id < this.firstId && this.base) return this.base.type(id);
    return this.decoded.get(id) ?? this.decode(id);
  }

  /** A type's kind, without decoding it. */
  kindOf(id: number): BtfKind {
    if (id === 0) return 'void';
    if (id < this.firstId && this.base) return this.base.kindOf(id);
    return BTF_KINDS[kindNumber(this.sections.words[this.wordOf(id) + 1])];
  }

  /** The types from `firstId` on, in order of id. */
  *ownTypes(): Generator<BtfType, void> {
    for (let id = this.firstId; id < this.typeCount; id++) yield this.type(id);
  }

  /** Every type of one kind, in order of id. */
  ofKind<K extends BtfKind>(kind: K, options?: SearchOptions): TypeOfKind<K>[] {
    const found = this.base && !options?.own ? this.base.ofKind(kind) : [];
    const { offsets } = this;
    const { words } = this.sections;
    const wanted = BTF_KINDS.indexOf(kind);
    for (let i = 0; i < offsets.length; i++) {
      if (((words[offsets[i] + 1] >> 24) & 0x1f) !== wanted) continue;
      found.push(this.type(this.firstId + i) as TypeOfKind<K>);
    }
    return found;
  }

  /** The type with the lowest id that has this name and, if given, this kind. */
  find<K extends BtfKind = BtfKind>(
    name: string,
    kind?: K,
    options?: SearchOptions,
  ): TypeOfKind<K> | undefined {
    const inherited = options?.own ? undefined : this.base?.find(name, kind);
    return inherited ?? this.search(name, kind, (other) => other === name).at(0);
  }

  /** Every type that has this name and, if given, this kind, in order of id. */
  findAll<K extends BtfKind = BtfKind>(name: string, kind?: K, options?: SearchOptions): TypeOfKind<K>[] {
    const inherited = this.base && !options?.own ? this.base.findAll(name, kind) : [];
    return inherited.concat(this.search(name, kind, (other) => other === name));
  }

  /** Every type whose name equals this one once both have lost their `___flavour`, in order of id. */
  findFlavours(name: string, options?: SearchOptions): BtfType[] {
    const essential = essentialName(name);
    const inherited = this.base && !options?.own ? this.base.findFlavours(name) : [];
    return inherited.concat(this.search(essential, undefined, (other) => essentialName(other) === essential));
  }

  /** Follows typedefs, `const`, `volatile`, `restrict` and type tags. */
  skipModifiers(id: number): ResolvedType {
    let type = this.type(id);
    for (let steps = 0; isModifier(type); steps++) {
      if (steps === BTF_LIMITS.chain) throw this.endless(id);
      type = this.type(type.type);
    }
    return type;
  }

  /** The size in bytes. Void, functions, forward declarations and decl tags have none. */
  sizeOf(id: number, pointerSize = 8): number | undefined {
    let elements = 1;
    let type = this.skipModifiers(id);
    for (let steps = 0; type.kind === 'array' || type.kind === 'var'; steps++) {
      if (steps === BTF_LIMITS.chain) throw this.endless(id);
      // The cap keeps the product finite, so that a later length of 0 still gives 0.
      if (type.kind === 'array') elements = Math.min(elements * type.length, Number.MAX_SAFE_INTEGER);
      type = this.skipModifiers(type.kind === 'array' ? type.elementType : type.type);
    }
    if (type.kind === 'ptr') return elements * pointerSize;
    return 'size' in type ? elements * type.size : undefined;
  }

  /** The texts of the decl tags on a type or, given its index, on one of its members or parameters. */
  declTags(id: number, component = -1): string[] {
    this.tags ??= this.groupTags();
    const own = (this.tags.get(id) ?? []).filter((tag) => tag.component === component).map((tag) => tag.name);
    return id < this.firstId && this.base ? this.base.declTags(id, component).concat(own) : own;
  }

  /** The string at an offset, or undefined when the offset is outside the table. */
  string(offset: number): string | undefined {
    return this.strings.get(offset);
  }

  /** This BTF's own string section, and the offset at which it starts. */
  get stringSection(): { readonly start: number; readonly bytes: Uint8Array } {
    return { start: this.strings.start, bytes: this.strings.bytes };
  }

  /** A type's record as stored: name offset, info, size or type, and the words that follow. Do not write to it. */
  record(id: number): Uint32Array {
    if (id < this.firstId && this.base) return this.base.record(id);
    const { words } = this.sections;
    const at = this.wordOf(id);
    return words.subarray(at, at + recordWords(words[at + 1]));
  }

  /** Where a type's record starts in the bytes of the BTF that holds it. */
  offsetOf(id: number): number {
    if (id < this.firstId && this.base) return this.base.offsetOf(id);
    return this.sections.typesStart + (id === 0 ? 0 : 4 * this.wordOf(id));
  }

  /** The type offsets and the name index, for `ParseOptions.index`. */
  saveIndex(): Uint8Array {
    return encodeIndex(this.sections, { offsets: this.offsets, names: this.nameIndex() });
  }

  private wordOf(id: number): number {
    if (id === 0 || !this.has(id)) {
      throw new BtfError(`there is no BTF type ${id}`, this.sections.typesStart);
    }
    const { words } = this.sections;
    const at = this.offsets[id - this.firstId];
    const length = recordWords(words[at + 1]);
    if (length === 0 || at + length > words.length) throw new BtfError('the saved BTF index is damaged', 0);
    return at;
  }

  private decode(id: number): BtfType {
    if (id === 0) return VOID;
    const fail = (reason: string): never => {
      throw new BtfError(`BTF type ${id} ${reason}`, this.offsetOf(id));
    };
    const string = (offset: number): string =>
      this.strings.get(offset) ?? fail('has a name outside the strings');
    const type = decodeType(id, this.record(id), { string, fail });
    this.decoded.set(id, type);
    return type;
  }

  private nameIndex(): NameIndex {
    return (this.names ??= buildNameIndex(this.sections.words, this.offsets, this.strings));
  }

  private search<K extends BtfKind>(
    name: string,
    kind: K | undefined,
    accepts: (name: string) => boolean,
  ): TypeOfKind<K>[] {
    const found: TypeOfKind<K>[] = [];
    for (const position of chainOf(this.nameIndex(), name)) {
      const id = this.firstId + position;
      if (kind !== undefined && this.kindOf(id) !== kind) continue;
      const other = this.strings.get(this.sections.words[this.wordOf(id)]);
      if (other && accepts(other)) found.push(this.type(id) as TypeOfKind<K>);
    }
    return found;
  }

  private groupTags(): Map<number, DeclTagType[]> {
    const groups = new Map<number, DeclTagType[]>();
    for (const tag of this.ofKind('decl_tag', { own: true })) {
      const group = groups.get(tag.type);
      if (group) group.push(tag);
      else groups.set(tag.type, [tag]);
    }
    return groups;
  }

  private endless(id: number): BtfError {
    const reason = `BTF type ${id} is part of a cycle, or more than ${BTF_LIMITS.chain} types deep`;
    return new BtfError(reason, this.offsetOf(id));
  }
}
