import { concat } from '../bytes.js';
import type { Memory } from '../memory/memory.js';
import { Region } from '../memory/region.js';

export const ETH_HLEN = 14;
/** A page, less the bookkeeping at its end. */
export const FRAME_END = 4096 - 320;

/** Where a program asked for its packet to go. */
export type Redirect =
  | { readonly ifindex: number; readonly flags: number }
  | { readonly map: string; readonly key: number; readonly flags: number };

/** A copy that `bpf_clone_redirect` sent. */
export interface Clone {
  readonly ifindex: number;
  readonly flags: number;
  readonly packet: Uint8Array;
}

/**
 * A packet with room in front of it. Programs can point into its metadata and its linear part;
 * the rest, which the kernel keeps in fragments, only helpers reach.
 */
export class Packet {
  readonly region: Region;
  /** Where the packet starts in the region. Its metadata starts at `region.start`. */
  data: number;
  tail: number;
  redirect: Redirect | undefined = undefined;

  constructor(
    readonly memory: Memory,
    bytes: Uint8Array,
    headroom: number,
    linear: number,
  ) {
    this.region = new Region('the packet', concat([new Uint8Array(headroom), bytes]));
    this.region.start = this.data = headroom;
    this.region.end = headroom + Math.min(linear, FRAME_END - headroom);
    this.tail = headroom + bytes.length;
  }

  get length(): number {
    return this.tail - this.data;
  }

  get linearLength(): number {
    return this.region.end - this.data;
  }

  pointer(to: 'data' | 'data_end' | 'data_meta'): bigint {
    const { start, end } = this.region;
    return this.memory.addressOf(this.region, to === 'data' ? this.data : to === 'data_end' ? end : start);
  }

  /** The bytes themselves, or `undefined` if the packet ends before they do. */
  slice(offset: number, size: number): Uint8Array | undefined {
    return offset + size > this.length ? undefined : this.from(offset).subarray(0, size);
  }

  /** All bytes from an offset, which may be negative to reach a header that was pulled. */
  from(offset: number): Uint8Array {
    return this.region.bytes.subarray(this.data + offset, this.tail);
  }

  /** Makes the first bytes linear. */
  pull(size: number): boolean {
    if (size > this.length) return false;
    this.region.end = Math.max(this.region.end, this.data + size);
    return true;
  }

  /** Replaces `removed` bytes by `added` zeros. The linear part changes with them if they are in it. */
  splice(offset: number, removed: number, added: number): void {
    const { region } = this;
    const at = this.data + offset;
    region.replaceBytes(
      concat([
        region.bytes.subarray(0, at),
        new Uint8Array(added),
        region.bytes.subarray(at + removed, this.tail),
      ]),
    );
    if (at <= region.end) region.end = Math.max(at, region.end - removed) + added;
    this.tail = region.bytes.length;
  }

  resize(length: number): void {
    const kept = Math.min(length, this.length);
    this.splice(kept, this.length - kept, length - kept);
  }
}
