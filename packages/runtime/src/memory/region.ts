import type { SpecialField } from '@drybpf/uapi';
import { viewOf } from '../bytes.js';
import { Trap } from '../errors.js';

/** Memory whose fields are computed, as a context's are. A load may yield more bits than it asked for. */
export interface Device {
  load(offset: number, size: number): bigint;
  store(offset: number, size: number, value: bigint): void;
}

/** The kernel's side of a special field: a list, a tree or a timer. */
export interface Attachment {
  release(): void;
}

/** One allocation. A pointer into it can never reach another, however far it strays. */
export class Region {
  bytes: Uint8Array;
  view: DataView;
  /** Programs may touch the bytes from `start` up to `end`. */
  start = 0;
  end: number;
  writable = true;
  device: Device | undefined = undefined;
  /** Its place in the address space; 0 until a program is given a pointer to it. */
  id = 0;
  /** What the pointer stands for to helpers: a map, a callback, a ring buffer record. */
  subject: unknown = undefined;
  fields: readonly SpecialField[] = [];
  /** By the offset of their field. */
  attachments: Map<number, Attachment> | undefined = undefined;
  /** How many owners an object has that a program allocated; 0 for anything else. */
  references = 0;
  /** The bytes that it has taken of the maps' budget. */
  charge: number | undefined = undefined;

  constructor(
    readonly name: string,
    contents: Uint8Array | number,
  ) {
    this.bytes = typeof contents === 'number' ? new Uint8Array(contents) : contents;
    this.view = viewOf(this.bytes);
    this.end = this.bytes.length;
  }

  holds(offset: number, size: number): boolean {
    return offset >= this.start && offset + size <= this.end;
  }

  replaceBytes(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

export function deviceRegion(name: string, device: Device): Region {
  const region = new Region(name, 0);
  region.device = device;
  return region;
}

/** The bytes that an access to a device touches. */
export function fieldAt(fields: Uint8Array, offset: number, size: number): Uint8Array {
  if (offset >= 0 && offset + size <= fields.length) return fields.subarray(offset, offset + size);
  throw new Trap('memory', `access at offset ${offset} of the context, which has ${fields.length} bytes`);
}
