import { fromBytes, swap16, toBytes, viewOf } from '../bytes.js';
import { BpfError } from '../errors.js';
import type { Memory } from '../memory/memory.js';
import { fieldAt, Region, type Device } from '../memory/region.js';
import { Layout } from '../values/layout.js';
import type { Fields, Value } from '../values/value.js';
import { ETH_HLEN, Packet, type Clone } from './packet.js';

const PLACES = {
  len: [0, 4],
  pkt_type: [4, 4],
  mark: [8, 4],
  queue_mapping: [12, 4],
  protocol: [16, 4],
  vlan_present: [20, 4],
  vlan_tci: [24, 4],
  vlan_proto: [28, 4],
  priority: [32, 4],
  ingress_ifindex: [36, 4],
  ifindex: [40, 4],
  tc_index: [44, 4],
  cb: [48, 4, 5],
  hash: [68, 4],
  tc_classid: [72, 4],
  data: [76, 4],
  data_end: [80, 4],
  family: [88, 4],
  remote_ip4: [92, 4],
  local_ip4: [96, 4],
  remote_ip6: [100, 4, 4],
  local_ip6: [116, 4, 4],
  data_meta: [140, 4],
  flow_keys: [144, 8],
  tstamp: [152, 8],
  wire_len: [160, 4],
  gso_segs: [164, 4],
  sk: [168, 8],
  gso_size: [176, 4],
  tstamp_type: [180, 1],
  hwtstamp: [184, 8],
} as const;
type SkbField = keyof typeof PLACES;

const SK_BUFF = new Layout(192, PLACES);
const SETTABLE = [
  'mark',
  'priority',
  'ingress_ifindex',
  'ifindex',
  'cb',
  'tstamp',
  'wire_len',
  'gso_segs',
  'gso_size',
  'hwtstamp',
] as const;

const BPF_SOCK = new Layout(80, {
  family: [4, 4],
  src_ip4: [24, 4],
  src_ip6: [28, 4, 4],
  dst_ip4: [52, 4],
  dst_ip6: [56, 4, 4],
  state: [72, 4],
  rx_queue_mapping: [76, 4],
});

export const EtherType = { IP: 0x0800, IPV6: 0x86dd, VLAN: 0x8100, QINQ: 0x88a8 } as const;
export const IP_HEADER_SIZE: Readonly<Partial<Record<number, number>>> = {
  [EtherType.IP]: 20,
  [EtherType.IPV6]: 40,
};

const HEADROOM = 64;
const LOOPBACK = 1;
const TCP_CLOSE = 7;
const GSO_MAX_SIZE = 65536;
const GSO_MAX_SEGS = 65535;
/** Negative offsets of the legacy packet loads count from these headers. */
const SKF_NET_OFF = -0x100000;
const SKF_LL_OFF = -0x200000;

/** A packet as `struct __sk_buff` shows it. */
export class SocketBuffer extends Packet implements Device {
  /** Where the headers are, counted from `data`. */
  macOffset = 0;
  networkOffset = 0;
  isEncapsulated = false;
  readonly clones: Clone[] = [];
  readonly socket = new Region('the socket', BPF_SOCK.size);
  flowKeys: Region | undefined = undefined;
  private readonly fields: Uint8Array;

  constructor(memory: Memory, bytes: Uint8Array, context: Value = {}) {
    const fields = SK_BUFF.encode(context, [...SETTABLE, 'data_end']);
    const linear = SK_BUFF.get(fields, 'data_end');
    if (linear > bytes.length) throw new BpfError('EINVAL', 'data_end is past the end of the packet');
    super(memory, bytes, HEADROOM, linear === 0 ? bytes.length : Math.max(linear, ETH_HLEN));
    this.fields = fields;
    this.socket.writable = false;
    BPF_SOCK.set(this.socket.bytes, 'state', TCP_CLOSE);
    BPF_SOCK.set(this.socket.bytes, 'rx_queue_mapping', -1);
    if (this.get('ifindex') === 0) this.set('ifindex', LOOPBACK);
  }

  get(name: SkbField): number {
    return SK_BUFF.get(this.fields, name);
  }

  set(name: SkbField, value: number | Uint8Array): void {
    SK_BUFF.set(this.fields, name, value);
  }

  /** In host byte order. */
  get protocol(): number {
    return swap16(this.get('protocol'));
  }

  set protocol(type: number) {
    this.set('protocol', swap16(type));
  }

  /** Reads the Ethernet header as a device would, and takes it off unless the program sees layer 2. */
  receive(keepsHeader: boolean): void {
    const frame = this.from(0);
    this.protocol = etherTypeOf(frame);
    this.set('pkt_type', packetTypeOf(frame.subarray(0, 6)));
    if (this.linearLength < ETH_HLEN + (IP_HEADER_SIZE[this.protocol] ?? 0)) {
      throw new BpfError('EINVAL', 'the packet ends inside its IP header');
    }
    this.bindSocket(frame.subarray(ETH_HLEN));
    this.networkOffset = keepsHeader ? ETH_HLEN : 0;
    this.macOffset = this.networkOffset - ETH_HLEN;
    this.region.start = this.data -= this.macOffset;

    const wireLength = this.get('wire_len');
    if (wireLength === 0) this.set('wire_len', this.length);
    else if (wireLength < this.length || wireLength > GSO_MAX_SIZE)
      throw new BpfError('EINVAL', 'wire_len is out of range');
    if (this.get('gso_segs') > GSO_MAX_SEGS) throw new BpfError('EINVAL', 'gso_segs is out of range');
  }

  /** The fields that a test run hands back. */
  context(): Fields {
    return SK_BUFF.decode(this.fields, SETTABLE);
  }

  /** What `LD_ABS` and `LD_IND` read. */
  loadBigEndian(offset: number, size: number): number | undefined {
    if (offset < SKF_LL_OFF) return undefined;
    let at = offset;
    if (offset < 0)
      at += offset >= SKF_NET_OFF ? this.networkOffset - SKF_NET_OFF : this.macOffset - SKF_LL_OFF;
    return this.slice(at, size)?.reduce((value, byte) => value * 256 + byte, 0);
  }

  load(offset: number, size: number): bigint {
    switch (offset) {
      case PLACES.data[0]:
        return this.pointer('data');
      case PLACES.data_end[0]:
        return this.pointer('data_end');
      case PLACES.data_meta[0]:
        return this.pointer('data_meta');
      case PLACES.sk[0]:
        return this.memory.addressOf(this.socket);
      case PLACES.flow_keys[0]:
        return this.flowKeys ? this.memory.addressOf(this.flowKeys) : 0n;
      default:
        if (offset < 4) this.set('len', this.length);
        return fromBytes(fieldAt(this.fields, offset, size));
    }
  }

  store(offset: number, size: number, value: bigint): void {
    // The kernel keeps these three in 16 bits.
    const isShort =
      offset === PLACES.queue_mapping[0] || offset === PLACES.tc_index[0] || offset === PLACES.tc_classid[0];
    fieldAt(this.fields, offset, size).set(toBytes(value, isShort ? Math.min(size, 2) : size));
  }

  /** The test socket takes the packet's source as its own address. */
  private bindSocket(ip: Uint8Array): void {
    if (!(this.protocol in IP_HEADER_SIZE)) return;
    const [version, family, at, size] =
      this.protocol === EtherType.IP ? (['4', 2, 12, 4] as const) : (['6', 10, 8, 16] as const);
    const [source, destination] = [ip.subarray(at, at + size), ip.subarray(at + size, at + 2 * size)];
    this.set('family', family);
    this.set(`local_ip${version}`, source);
    this.set(`remote_ip${version}`, destination);
    BPF_SOCK.set(this.socket.bytes, 'family', family);
    BPF_SOCK.set(this.socket.bytes, `src_ip${version}`, source);
    BPF_SOCK.set(this.socket.bytes, `dst_ip${version}`, destination);
  }
}

export function etherTypeOf(frame: Uint8Array): number {
  const type = viewOf(frame).getUint16(12);
  if (type >= 0x600) return type;
  // A length in place of a type: raw 802.3 or 802.2.
  return frame.at(ETH_HLEN) === 0xff && frame.at(ETH_HLEN + 1) === 0xff ? 1 : 4;
}

/** `PACKET_HOST`, `_MULTICAST` or `_OTHERHOST`. The loopback device's address is all zeros, and it has no broadcast. */
function packetTypeOf(destination: Uint8Array): number {
  if (destination[0] & 1) return 2;
  return destination.some(Boolean) ? 3 : 0;
}
