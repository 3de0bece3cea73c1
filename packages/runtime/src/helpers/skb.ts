import { copyOf, s32, toBytes, u32 } from '../bytes.js';
import { Errno, Trap } from '../errors.js';
import type { Machine, Routine } from '../machine/machine.js';
import { IP_HEADER_SIZE, SocketBuffer } from '../network/skb.js';
import { packetOf, type Helpers } from './arguments.js';

const TC_ACT_SHOT = 2;
const TC_ACT_REDIRECT = 7;
const INGRESS = 1n;
const INVALIDATE_HASH = 2n;
const PACKET_OTHERHOST = 3;
const FIB_LOOKUP_SIZE = 64;
const FIB_LOOKUP_FLAGS = 0x3f;
const IP_FAMILIES = [2, 10];

export const skbOf = (m: Machine): SocketBuffer => packetOf(m, SocketBuffer);

function copyOut(m: Machine, to: bigint, size: number, bytes: Uint8Array | undefined): number {
  m.memory.writable(to, size).set(bytes ?? new Uint8Array(size));
  return bytes ? 0 : -Errno.EFAULT;
}

export function redirectSkb(m: Machine, ifindex: bigint, flags: bigint, allowed = INGRESS): number {
  if (flags > allowed) return TC_ACT_SHOT;
  skbOf(m).redirect = { ifindex: u32(ifindex), flags: Number(flags) };
  return TC_ACT_REDIRECT;
}

/** A test run has one socket, which is closed and of no protocol, so every search and every cast finds nothing. */
const noSocket: Routine = () => 0n;

export const skbHelpers: Helpers = {
  bpf_skb_load_bytes: (m, _skb, offset, to, size) =>
    copyOut(m, to, u32(size), skbOf(m).slice(u32(offset), u32(size))),

  bpf_skb_load_bytes_relative(m, _skb, offset, to, size, header) {
    const skb = skbOf(m);
    const start = ([skb.macOffset, skb.networkOffset].at(u32(header)) ?? Infinity) + u32(offset);
    return copyOut(
      m,
      to,
      u32(size),
      start + u32(size) <= skb.linearLength ? skb.slice(start, u32(size)) : undefined,
    );
  },

  bpf_skb_store_bytes(m, _skb, offset, from, size, flags) {
    const skb = skbOf(m);
    if (flags > 3n) return -Errno.EINVAL;
    if (!skb.pull(u32(offset) + u32(size))) return -Errno.EFAULT;
    skb.from(u32(offset)).set(m.memory.readable(from, u32(size)));
    if (flags & INVALIDATE_HASH) skb.set('hash', 0);
    return 0;
  },

  bpf_skb_pull_data: (m, _skb, size) => (skbOf(m).pull(u32(size)) ? 0 : -Errno.ENOMEM),

  bpf_skb_change_type(m, _skb, type) {
    if (u32(type) > PACKET_OTHERHOST) return -Errno.EINVAL;
    skbOf(m).set('pkt_type', u32(type));
    return 0;
  },

  bpf_set_hash(m, _skb, hash) {
    skbOf(m).set('hash', u32(hash));
    return 0;
  },

  bpf_set_hash_invalid(m) {
    skbOf(m).set('hash', 0);
    return 0;
  },

  /** The kernel's flow hash has a random key, so any number that is not 0 is one that it could give. */
  bpf_get_hash_recalc(m) {
    const skb = skbOf(m);
    if (skb.get('hash') === 0) skb.set('hash', m.system.random() >>> 0 || 1);
    return skb.get('hash');
  },

  bpf_skb_set_tstamp(m, _skb, time, clock) {
    const skb = skbOf(m);
    if (!(skb.protocol in IP_HEADER_SIZE)) return -Errno.EOPNOTSUPP;
    if (u32(clock) > 2 || (u32(clock) !== 0 && time === 0n)) return -Errno.EINVAL;
    skb.set('tstamp', toBytes(time, 8));
    skb.set('tstamp_type', u32(clock));
    return 0;
  },

  bpf_clone_redirect(m, _skb, ifindex, flags) {
    const skb = skbOf(m);
    if (flags > INGRESS || u32(ifindex) === 0) return -Errno.EINVAL;
    skb.clones.push({ ifindex: u32(ifindex), flags: Number(flags), packet: copyOf(skb.from(0)) });
    return 0;
  },

  bpf_redirect_peer: (m, ifindex, flags) => redirectSkb(m, ifindex, flags, 0n),
  bpf_redirect_neigh: (m, ifindex, _params, _size, flags) => redirectSkb(m, ifindex, flags, 0n),

  /** There are no routes to look up, but a request that the kernel refuses needs none. */
  bpf_fib_lookup(m, _context, request, size, flags) {
    if (s32(size) < FIB_LOOKUP_SIZE || u32(flags) > FIB_LOOKUP_FLAGS) return -Errno.EINVAL;
    if (!IP_FAMILIES.includes(m.memory.readable(request, 1)[0])) return -Errno.EAFNOSUPPORT;
    throw new Trap(
      'unimplemented',
      "bpf_fib_lookup has no routes; a test can supply it in the option 'helpers'",
    );
  },

  bpf_sk_fullsock: (_m, socket) => socket,
  bpf_sk_release: () => 0,
  bpf_sk_lookup_tcp: noSocket,
  bpf_sk_lookup_udp: noSocket,
  bpf_skc_lookup_tcp: noSocket,
  bpf_tcp_sock: noSocket,
  bpf_get_listener_sock: noSocket,
  bpf_skc_to_tcp_sock: noSocket,
  bpf_skc_to_tcp6_sock: noSocket,
  bpf_skc_to_tcp_timewait_sock: noSocket,
  bpf_skc_to_tcp_request_sock: noSocket,
  bpf_skc_to_udp6_sock: noSocket,
  bpf_skc_to_unix_sock: noSocket,
  bpf_skc_to_mptcp_sock: noSocket,
  bpf_get_socket_cookie: () => 1,
  bpf_get_netns_cookie: () => 1,
  bpf_get_socket_uid: () => 0,
  bpf_get_cgroup_classid: () => 0,
  bpf_get_route_realm: () => 0,
};
