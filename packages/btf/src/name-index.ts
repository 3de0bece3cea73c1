import { encodeText, type StringTable } from './strings.js';

/** A chained hash table over one BTF's own types. A link is a type's position plus 1, and 0 ends a chain. */
export interface NameIndex {
  readonly buckets: Uint32Array;
  readonly next: Uint32Array;
}

const UNDERSCORE = 0x5f;
const HASHED_BYTES = 96;

/** Stops at `___`, so that all CO-RE flavours of a name share one chain. */
function hash(bytes: Uint8Array, from: number): number {
  let value = 0;
  let previous = UNDERSCORE;
  for (let i = from, end = from + HASHED_BYTES; i < end; i++) {
    const byte = bytes[i];
    if (byte === 0) break;
    if (byte === UNDERSCORE && previous !== byte && bytes[i + 1] === byte && bytes[i + 2] === byte) break;
    // 24 bits keep the value a small integer, which matters before the code is optimised.
    value = (value * 31 + byte) & 0xffffff;
    previous = byte;
  }
  return value ^ (value >> 11);
}

export function bucketCount(types: number): number {
  return 1 << (32 - Math.clz32(types >>> 2));
}

export function buildNameIndex(words: Uint32Array, offsets: Uint32Array, strings: StringTable): NameIndex {
  const buckets = new Uint32Array(bucketCount(offsets.length));
  const next = new Uint32Array(offsets.length);
  const mask = buckets.length - 1;
  const { start, end } = strings;
  // Backwards, so that each chain is in order of id.
  for (let i = offsets.length - 1; i >= 0; i--) {
    const name = words[offsets[i]];
    if (name === 0 || name >= end) continue;
    const table = name < start ? strings.holder(name) : strings;
    const bucket = hash(table.bytes, name - table.start) & mask;
    next[i] = buckets[bucket];
    buckets[bucket] = i + 1;
  }
  return { buckets, next };
}

/** The positions, ascending, of the types that may be called `name` or a flavour of it. */
export function chainOf({ buckets, next }: NameIndex, name: string): number[] {
  const positions: number[] = [];
  let link = buckets[hash(encodeText(`${name}\0`), 0) & (buckets.length - 1)];
  // Links only rise, which also ends the walk in a saved index that is damaged.
  for (let previous = 0; link > previous && link <= next.length; link = next[link - 1]) {
    positions.push(link - 1);
    previous = link;
  }
  return positions;
}

/** A name without its CO-RE flavour: `task_struct___old` gives `task_struct`. */
export function essentialName(name: string): string {
  for (let at = name.lastIndexOf('___'); at > 0; at = name.lastIndexOf('___', at - 1)) {
    if (name[at - 1] !== '_' && at + 3 < name.length && name[at + 3] !== '_') return name.slice(0, at);
  }
  return name;
}
