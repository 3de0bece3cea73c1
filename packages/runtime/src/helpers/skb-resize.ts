import { s32, swap16, u32, viewOf } from '../bytes.js';
import { Errno } from '../errors.js';
import { ETH_HLEN } from '../network/packet.js';
import { EtherType, etherTypeOf, IP_HEADER_SIZE, type SocketBuffer } from '../network/skb.js';
import type { Helpers } from './arguments.js';
import { skbOf } from './skb.js';

/** `SKB_MAX_ALLOC`. */
const MAX_LENGTH = 4 * 4096 - 320;
const MAX_ROOM = 0xfff;
const VLAN_SIZE = 4;
/** Where an Ethernet header has its type, or a VLAN tag. */
const TYPE_OFFSET = 12;

/** The flags of `bpf_skb_adjust_room`. The top byte is the length of the inner link-layer header. */
const Room = {
  ENCAP_IPV4: 1 << 1,
  ENCAP_IPV6: 1 << 2,
  ENCAP_GRE: 1 << 3,
  ENCAP_UDP: 1 << 4,
  ENCAP_ETH: 1 << 6,
  DECAP_IPV4: 1 << 7,
  DECAP_IPV6: 1 << 8,
  ALL: (1 << 9) - 1,
} as const;
const ENCAP = Room.ENCAP_IPV4 | Room.ENCAP_IPV6 | Room.ENCAP_GRE | Room.ENCAP_UDP | Room.ENCAP_ETH;

const hasBoth = (flags: number, a: number, b: number): boolean => (flags & (a | b)) === (a | b);
const isVlan = (type: number): boolean => type === EtherType.VLAN || type === EtherType.QINQ;

function grow(
  skb: SocketBuffer,
  offset: number,
  size: number,
  flags: number,
  innerMacLength: number,
): number {
  if (flags & (Room.DECAP_IPV4 | Room.DECAP_IPV6)) return -Errno.EINVAL;
  if (skb.length + size > MAX_LENGTH) return -Errno.ENOTSUPP;
  if (flags & (Room.ENCAP_IPV4 | Room.ENCAP_IPV6)) {
    if (hasBoth(flags, Room.ENCAP_IPV4, Room.ENCAP_IPV6) || hasBoth(flags, Room.ENCAP_GRE, Room.ENCAP_UDP))
      return -Errno.EINVAL;
    if (flags & Room.ENCAP_ETH && innerMacLength < ETH_HLEN) return -Errno.EINVAL;
    if (skb.isEncapsulated) return -Errno.EALREADY;
    if (innerMacLength > size) return -Errno.EINVAL;
    skb.isEncapsulated = true;
    skb.protocol = flags & Room.ENCAP_IPV4 ? EtherType.IP : EtherType.IPV6;
  }
  skb.splice(offset, 0, size);
  return 0;
}

function shrink(
  skb: SocketBuffer,
  offset: number,
  size: number,
  flags: number,
  innerMacLength: number,
): number {
  if (hasBoth(flags, Room.DECAP_IPV4, Room.DECAP_IPV6)) return -Errno.EINVAL;
  const inner =
    flags & Room.DECAP_IPV4 ? EtherType.IP : flags & Room.DECAP_IPV6 ? EtherType.IPV6 : skb.protocol;
  if (skb.length - skb.networkOffset - size < (IP_HEADER_SIZE[inner] ?? 0)) return -Errno.ENOTSUPP;
  if (flags & ENCAP || innerMacLength !== 0) return -Errno.EINVAL;
  if (!skb.pull(offset + size)) return -Errno.ENOMEM;
  skb.splice(offset, size, 0);
  skb.protocol = inner;
  return 0;
}

/** Sets the tag that travels beside the packet. A type of 0 means none. */
function setTag(skb: SocketBuffer, type: number, tci: number): void {
  skb.set('vlan_present', type === 0 ? 0 : 1);
  skb.set('vlan_proto', swap16(type));
  skb.set('vlan_tci', tci);
}

/** Takes the outer tag out of the frame and returns its control word, or `undefined` if the frame is too short. */
function stripTag(skb: SocketBuffer): number | undefined {
  if (!skb.pull(ETH_HLEN + VLAN_SIZE)) return undefined;
  const tci = viewOf(skb.from(ETH_HLEN)).getUint16(0);
  skb.splice(TYPE_OFFSET, VLAN_SIZE, 0);
  skb.protocol = etherTypeOf(skb.from(0));
  skb.networkOffset = Math.max(skb.networkOffset - VLAN_SIZE, ETH_HLEN);
  return tci;
}

export const skbResizeHelpers: Helpers = {
  bpf_skb_change_tail(m, _skb, length, flags) {
    const skb = skbOf(m);
    if (flags !== 0n || u32(length) > MAX_LENGTH || u32(length) < skb.networkOffset) return -Errno.EINVAL;
    if (skb.isEncapsulated) return -Errno.ENOTSUPP;
    skb.pull(skb.length);
    skb.resize(u32(length));
    return 0;
  },

  bpf_skb_change_head(m, _skb, size, flags) {
    const skb = skbOf(m);
    if (flags !== 0n || skb.length + u32(size) > MAX_LENGTH) return -Errno.EINVAL;
    skb.splice(0, 0, u32(size));
    skb.macOffset = 0;
    skb.networkOffset += u32(size);
    return 0;
  },

  bpf_skb_change_proto(m, _skb, type, flags) {
    const skb = skbOf(m);
    if (flags !== 0n) return -Errno.EINVAL;
    const protocol = swap16(u32(type));
    const [from, to] = [IP_HEADER_SIZE[skb.protocol], IP_HEADER_SIZE[protocol]];
    if (from === undefined || to === undefined || from === to) return -Errno.ENOTSUPP;
    if (!skb.pull(skb.networkOffset + Math.max(from - to, 0))) return -Errno.ENOMEM;
    skb.splice(skb.networkOffset, Math.max(from - to, 0), Math.max(to - from, 0));
    skb.protocol = protocol;
    skb.set('hash', 0);
    return 0;
  },

  bpf_skb_adjust_room(m, _skb, difference, mode, flags) {
    const skb = skbOf(m);
    const size = Math.abs(s32(difference));
    if (BigInt.asUintN(56, flags) > Room.ALL) return -Errno.EINVAL;
    if (size > MAX_ROOM) return -Errno.EFAULT;
    const header = IP_HEADER_SIZE[skb.protocol];
    if (header === undefined || u32(mode) > 1) return -Errno.ENOTSUPP;
    // Mode 0 makes the room after the IP header, mode 1 before it.
    const offset = skb.networkOffset + (u32(mode) === 0 ? header : 0);
    if (offset > skb.length) return -Errno.ENOMEM;
    return (s32(difference) < 0 ? shrink : grow)(skb, offset, size, u32(flags), Number(flags >> 56n));
  },

  bpf_skb_vlan_push(m, _skb, type, tci) {
    const skb = skbOf(m);
    if (skb.get('vlan_present')) {
      skb.protocol = swap16(skb.get('vlan_proto'));
      skb.splice(TYPE_OFFSET, 0, VLAN_SIZE);
      viewOf(skb.from(TYPE_OFFSET)).setUint32(0, (skb.protocol << 16) | skb.get('vlan_tci'));
    }
    setTag(skb, swap16(u32(type)) === EtherType.QINQ ? EtherType.QINQ : EtherType.VLAN, u32(tci) & 0xffff);
    return 0;
  },

  bpf_skb_vlan_pop(m) {
    const skb = skbOf(m);
    if (skb.get('vlan_present')) setTag(skb, 0, 0);
    else if (isVlan(skb.protocol) && stripTag(skb) === undefined) return -Errno.ENOMEM;
    // The next tag, if there is one, moves out of the frame in its turn.
    const { protocol } = skb;
    if (!isVlan(protocol)) return 0;
    const tci = stripTag(skb);
    if (tci !== undefined) setTag(skb, protocol, tci);
    return tci === undefined ? -Errno.ENOMEM : 0;
  },
};
