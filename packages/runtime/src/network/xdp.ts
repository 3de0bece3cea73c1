import { fromBytes } from '../bytes.js';
import { BpfError, Errno, Trap } from '../errors.js';
import { PAGE_SIZE } from '../memory/arena.js';
import type { Memory } from '../memory/memory.js';
import { fieldAt, type Device } from '../memory/region.js';
import { Layout } from '../values/layout.js';
import type { Fields, Value } from '../values/value.js';
import { ETH_HLEN, FRAME_END, Packet } from './packet.js';

const XDP_MD = new Layout(24, {
  data: [0, 4],
  data_end: [4, 4],
  data_meta: [8, 4],
  ingress_ifindex: [12, 4],
  rx_queue_index: [16, 4],
});
const SETTABLE = ['data', 'data_end', 'ingress_ifindex', 'rx_queue_index'] as const;
const POINTERS = ['data', 'data_end', 'data_meta'] as const;

const HEADROOM = 256;
/** The start of the headroom is kept for `struct xdp_frame`. */
const RESERVED = 40;
const LOOPBACK = 1;

const isValidMetadataLength = (length: number): boolean => length % 4 === 0 && length <= 0xff;

/** A packet as `struct xdp_md` shows it. */
export class XdpBuffer extends Packet implements Device {
  private readonly fields: Uint8Array;

  /** The context's `data` is how many of the bytes are metadata, and its `data_end` how many are linear. */
  constructor(memory: Memory, bytes: Uint8Array, context: Value = {}) {
    const fields = XDP_MD.encode(context, SETTABLE);
    const metadata = XDP_MD.get(fields, 'data');
    const linear = XDP_MD.get(fields, 'data_end') || bytes.length;
    if (linear > bytes.length || metadata > linear)
      throw new BpfError('EINVAL', 'data and data_end must lie in the packet, in order');
    if (!isValidMetadataLength(metadata) || metadata > HEADROOM - RESERVED) {
      throw new BpfError(
        'EINVAL',
        `metadata must be a multiple of 4 bytes, and at most ${HEADROOM - RESERVED}`,
      );
    }
    if (bytes.length - metadata < ETH_HLEN)
      throw new BpfError('EINVAL', 'the packet is shorter than an Ethernet header');
    if (XDP_MD.get(fields, 'ingress_ifindex') === 0) {
      if (XDP_MD.get(fields, 'rx_queue_index') !== 0)
        throw new BpfError('EINVAL', 'rx_queue_index needs an ingress_ifindex');
      XDP_MD.set(fields, 'ingress_ifindex', LOOPBACK);
    }
    super(memory, bytes, HEADROOM - metadata, linear);
    this.data = HEADROOM;
    this.fields = fields;
  }

  get metadataLength(): number {
    return this.data - this.region.start;
  }

  context(): Fields {
    const { metadataLength } = this;
    return {
      ...XDP_MD.decode(this.fields, SETTABLE),
      data: metadataLength,
      data_end: metadataLength + this.linearLength,
    };
  }

  adjustHead(delta: number): number {
    const { region } = this;
    if (region.start + delta < RESERVED || this.data + delta > region.end - ETH_HLEN) return -Errno.EINVAL;
    region.bytes.copyWithin(region.start + delta, region.start, this.data);
    region.start += delta;
    this.data += delta;
    return 0;
  }

  adjustMetadata(delta: number): number {
    const start = this.region.start + delta;
    if (start < RESERVED || start > this.data) return -Errno.EINVAL;
    if (!isValidMetadataLength(this.data - start)) return -Errno.EACCES;
    this.region.start = start;
    return 0;
  }

  adjustTail(delta: number): number {
    const fragmented = this.tail - this.region.end;
    const room = fragmented === 0 ? FRAME_END - this.tail : -fragmented & (PAGE_SIZE - 1);
    if (delta > room || this.length + delta < ETH_HLEN) return -Errno.EINVAL;
    this.resize(this.length + delta);
    return 0;
  }

  load(offset: number, size: number): bigint {
    const pointer = POINTERS.find((name) => XDP_MD.places[name][0] === offset);
    return pointer ? this.pointer(pointer) : fromBytes(fieldAt(this.fields, offset, size));
  }

  store(offset: number): void {
    throw new Trap('memory', `write at offset ${offset} of the context, which is read-only`);
  }
}
