import { beforeNul } from '../bytes.js';
import { Trap } from '../errors.js';
import { MapBudget } from './budget.js';
import { Region } from './region.js';

// An address has its region's number in the upper half, and its offset in the lower.

/** Makes pointers negative, as the kernel's are. */
export const REGION_TAG = 0xff000000 | 0;
/** Where offset 0 is, so that stepping back from it does not borrow from the upper half. */
export const ORIGIN = 0x40000000;
const MAX_REGIONS = 0xff0000;
/** How many freed regions stay recognisable, so that a use after free is reported as one. */
const QUARANTINE = 4096;
const FREED = Symbol('freed');
const NOTHING = new Uint8Array(0);

export const upperHalf = (address: bigint): number => Number(BigInt.asIntN(32, address >> 32n));
export const offsetOf = (address: bigint): number => Number(BigInt.asIntN(32, address)) - ORIGIN;

export type Access = 'read' | 'write';

export class Memory {
  private readonly regions: (Region | undefined)[] = [undefined];
  private readonly quarantine = new Uint32Array(QUARANTINE);
  private freedCount = 0;
  private readonly spareIds: number[] = [];
  private retired: Region[] = [];

  constructor(readonly budget = new MapBudget()) {}

  /** The region that the upper half of an address names. */
  regionAt(upper: number): Region | undefined {
    const id = (upper - REGION_TAG) | 0;
    return id > 0 && id < this.regions.length ? this.regions[id] : undefined;
  }

  regionOf(address: bigint): Region | undefined {
    return this.regionAt(upperHalf(address));
  }

  addressOf(region: Region, offset = 0): bigint {
    if (region.id === 0) {
      if (this.spareIds.length === 0 && this.regions.length === MAX_REGIONS)
        throw new Trap('memory', 'out of address space');
      region.id = this.spareIds.pop() ?? this.regions.length;
      this.regions[region.id] = region;
    }
    return (BigInt((REGION_TAG + region.id) >>> 0) << 32n) + BigInt(ORIGIN + offset);
  }

  /** An address that only stands for something, with nothing to read behind it. */
  handle(name: string, subject: unknown): bigint {
    const region = new Region(name, 0);
    region.subject = subject;
    return this.addressOf(region);
  }

  subjectOf<T>(address: bigint, kind: abstract new (...parts: never[]) => T, what: string): T {
    const subject = this.regionOf(address)?.subject;
    if (subject instanceof kind) return subject;
    throw new Trap('memory', `0x${address.toString(16)} is not ${what}`);
  }

  free(region: Region): void {
    if (region.charge !== undefined) this.budget.giveBack(region.charge);
    region.charge = undefined;
    if (region.id === 0 || this.regions[region.id] !== region) return;
    const tombstone = new Region(region.name, NOTHING);
    tombstone.subject = FREED;
    this.regions[region.id] = tombstone;
    const slot = this.freedCount++ % QUARANTINE;
    if (this.quarantine[slot] !== 0) this.spareIds.push(this.quarantine[slot]);
    this.quarantine[slot] = region.id;
    region.id = 0;
  }

  /** Frees a region once no program is running, as RCU would: a running one may still point into it. */
  retire(region: Region): void {
    if (region.id === 0) this.free(region);
    else this.retired.push(region);
  }

  freeRetired(): void {
    for (const region of this.retired) this.free(region);
    this.retired = [];
  }

  /** The bytes themselves, not a copy, or `undefined` if they are not all there. */
  probe(address: bigint, size: number, access: Access = 'read'): Uint8Array | undefined {
    if (size === 0) return NOTHING;
    const region = this.regionOf(address);
    const offset = offsetOf(address);
    if (!region?.holds(offset, size) || (access === 'write' && !region.writable)) return undefined;
    return region.bytes.subarray(offset, offset + size);
  }

  readable(address: bigint, size: number): Uint8Array {
    return this.probe(address, size) ?? this.refuse(address, size, 'read');
  }

  writable(address: bigint, size: number): Uint8Array {
    return this.probe(address, size, 'write') ?? this.refuse(address, size, 'write');
  }

  write(address: bigint, bytes: Uint8Array): void {
    this.writable(address, bytes.length).set(bytes);
  }

  /** A C string without its NUL, cut short at `limit` bytes or the end of its region. */
  probeString(address: bigint, limit = Infinity): Uint8Array | undefined {
    const region = this.regionOf(address);
    const offset = offsetOf(address);
    if (!region?.holds(offset, 1)) return undefined;
    return beforeNul(region.bytes.subarray(offset, Math.min(region.end, offset + limit)));
  }

  string(address: bigint): Uint8Array {
    return this.probeString(address) ?? this.refuse(address, 1, 'read');
  }

  /** The region and offset of `size` bytes that must exist. */
  locate(address: bigint, size: number): [Region, number] {
    const region = this.regionOf(address);
    const offset = offsetOf(address);
    return region?.holds(offset, size) ? [region, offset] : this.refuse(address, size, 'read');
  }

  refuse(address: bigint, size: number, access: Access): never {
    const what = `${access} of ${size} ${size === 1 ? 'byte' : 'bytes'}`;
    const region = this.regionOf(address);
    if (!region) throw new Trap('memory', `${what} at 0x${address.toString(16)}, where nothing is mapped`);
    const offset = offsetOf(address);
    if (region.subject === FREED) throw new Trap('memory', `${what} of ${region.name}, which was freed`);
    const why = region.holds(offset, size) ? 'is read-only' : `has ${region.end - region.start} bytes`;
    throw new Trap('memory', `${what} at offset ${offset - region.start} of ${region.name}, which ${why}`);
  }
}
