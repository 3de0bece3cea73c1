import { s32, toBytes, u32 } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Machine } from '../machine/machine.js';
import { KeyedStore } from '../maps/store.js';
import { XdpBuffer } from '../network/xdp.js';
import { mapOfKind, packetOf, type Helpers } from './arguments.js';
import { redirectSkb } from './skb.js';

const XDP_ABORTED = 0;
const XDP_REDIRECT = 4;
/** The action to take when the map has no such entry. */
const FALLBACK = 3n;
const BROADCAST = 8n;
const EXCLUDE_INGRESS = 16n;

const xdpOf = (m: Machine): XdpBuffer => packetOf(m, XdpBuffer);

function copy(m: Machine, offset: number, size: number, transfer: (bytes: Uint8Array) => void): number {
  if (offset > 0xffff || size > 0xffff) return -Errno.EFAULT;
  const bytes = xdpOf(m).slice(offset, size);
  if (bytes) transfer(bytes);
  return bytes ? 0 : -Errno.EINVAL;
}

export const xdpHelpers: Helpers = {
  bpf_xdp_adjust_head: (m, _xdp, delta) => xdpOf(m).adjustHead(s32(delta)),
  bpf_xdp_adjust_meta: (m, _xdp, delta) => xdpOf(m).adjustMetadata(s32(delta)),
  bpf_xdp_adjust_tail: (m, _xdp, delta) => xdpOf(m).adjustTail(s32(delta)),
  bpf_xdp_get_buff_len: (m) => xdpOf(m).length,

  bpf_xdp_load_bytes: (m, _xdp, offset, to, size) =>
    copy(m, u32(offset), u32(size), (bytes) => {
      m.memory.write(to, bytes);
    }),
  bpf_xdp_store_bytes: (m, _xdp, offset, from, size) =>
    copy(m, u32(offset), u32(size), (bytes) => {
      bytes.set(m.memory.readable(from, bytes.length));
    }),

  bpf_redirect(m, ifindex, flags) {
    const { packet } = m.invocation;
    if (!(packet instanceof XdpBuffer)) return redirectSkb(m, ifindex, flags);
    if (flags !== 0n) return XDP_ABORTED;
    packet.redirect = { ifindex: u32(ifindex), flags: 0 };
    return XDP_REDIRECT;
  },

  bpf_redirect_map(m, map, key, flags) {
    const store = mapOfKind(m, map, KeyedStore);
    const allowed = store.definition.type.startsWith('devmap')
      ? FALLBACK | BROADCAST | EXCLUDE_INGRESS
      : FALLBACK;
    if (flags & ~allowed) return XDP_ABORTED;
    const isFound = (flags & BROADCAST) !== 0n || store.lookup(toBytes(key, 4)) !== undefined;
    xdpOf(m).redirect = isFound ? { map: store.name, key: u32(key), flags: Number(flags) } : undefined;
    return isFound ? XDP_REDIRECT : flags & FALLBACK;
  },
};
