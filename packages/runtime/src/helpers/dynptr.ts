import { u32, viewOf } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Machine, Routine } from '../machine/machine.js';
import { Packet } from '../network/packet.js';
import { SocketBuffer } from '../network/skb.js';
import { XdpBuffer } from '../network/xdp.js';
import { packetOf, type Helpers, type Kfuncs } from './arguments.js';

const DYNPTR_SIZE = 16;
const MAX_SIZE = (1 << 24) - 1;

/** What a `struct bpf_dynptr` holds. Here its words are the base, the size with two flags, and the offset. */
export interface Dynptr {
  /** The address of the memory; for a packet, any that is not 0. */
  readonly base: bigint;
  readonly offset: number;
  readonly size: number;
  readonly isPacket?: boolean;
  readonly isReadOnly?: boolean;
}

const PACKET = 1 << 28;
const READ_ONLY = 1 << 29;

export function readDynptr(m: Machine, address: bigint): Dynptr | undefined {
  const view = viewOf(m.memory.readable(address, DYNPTR_SIZE));
  const base = view.getBigUint64(0, true);
  const word = view.getUint32(8, true);
  if (base === 0n) return undefined;
  return {
    base,
    offset: view.getUint32(12, true),
    size: word & MAX_SIZE,
    isPacket: (word & PACKET) !== 0,
    isReadOnly: (word & READ_ONLY) !== 0,
  };
}

/** Without a dynptr, writes the null one. */
export function writeDynptr(m: Machine, address: bigint, dynptr?: Dynptr): void {
  const view = viewOf(m.memory.writable(address, DYNPTR_SIZE).fill(0));
  if (!dynptr) return;
  view.setBigUint64(0, dynptr.base, true);
  view.setUint32(8, dynptr.size | (dynptr.isPacket ? PACKET : 0) | (dynptr.isReadOnly ? READ_ONLY : 0), true);
  view.setUint32(12, dynptr.offset, true);
}

/** Makes a dynptr, or a null one if `error` is not 0. */
export function initDynptr(m: Machine, address: bigint, error: number, make: () => Dynptr): number {
  writeDynptr(m, address, error === 0 ? make() : undefined);
  return error;
}

export const checkDynptrSize = (size: number): number => (size > MAX_SIZE ? -Errno.E2BIG : 0);

/** The bytes of a range, or an error. */
function bytesOf(
  m: Machine,
  dynptr: Dynptr,
  offset: number,
  size: number,
  writes: boolean,
): Uint8Array | number {
  if (offset + size > dynptr.size) return -Errno.E2BIG;
  const start = dynptr.offset + offset;
  if (!dynptr.isPacket) return m.memory[writes ? 'writable' : 'readable'](dynptr.base + BigInt(start), size);
  const packet = packetOf(m, Packet);
  if (packet instanceof XdpBuffer) return packet.slice(start, size) ?? -Errno.EINVAL;
  if (writes) packet.pull(start + size);
  return packet.slice(start, size) ?? -Errno.EFAULT;
}

function slice(m: Machine, dynptr: Dynptr | undefined, offset: number, buffer: bigint, size: number): bigint {
  if (!dynptr) return 0n;
  const bytes = bytesOf(m, dynptr, offset, size, false);
  if (typeof bytes === 'number') return 0n;
  const start = dynptr.offset + offset;
  if (!dynptr.isPacket) return dynptr.base + BigInt(start);
  const packet = packetOf(m, Packet);
  if (start + size <= packet.linearLength) return packet.pointer('data') + BigInt(start);
  if (buffer !== 0n) m.memory.write(buffer, bytes);
  return buffer;
}

/** The program types that may change their socket buffer. */
const WRITERS: readonly string[] = ['sched_cls', 'sched_act', 'lwt_xmit', 'sk_skb'];

const fromPacket: Routine = (m, context, flags, out) =>
  initDynptr(m, out, flags === 0n ? 0 : -Errno.EINVAL, () => {
    const packet = packetOf(m, Packet);
    const isReadOnly = packet instanceof SocketBuffer && !WRITERS.includes(m.code.request.type);
    return { base: context, offset: 0, size: packet.length, isPacket: true, isReadOnly };
  });

export const dynptrHelpers: Helpers = {
  bpf_dynptr_from_mem(m, base, size, flags, out) {
    const error = checkDynptrSize(u32(size)) || (flags === 0n ? 0 : -Errno.EINVAL);
    return initDynptr(m, out, error, () => ({ base, offset: 0, size: u32(size) }));
  },

  bpf_dynptr_read(m, out, size, pointer, offset, flags) {
    const dynptr = readDynptr(m, pointer);
    const bytes = dynptr && flags === 0n ? bytesOf(m, dynptr, u32(offset), u32(size), false) : -Errno.EINVAL;
    if (typeof bytes === 'number') return bytes;
    m.memory.write(out, bytes);
    return 0;
  },

  bpf_dynptr_write(m, pointer, offset, from, size, flags) {
    const dynptr = readDynptr(m, pointer);
    if (!dynptr || dynptr.isReadOnly) return -Errno.EINVAL;
    const bytes = bytesOf(m, dynptr, u32(offset), u32(size), true);
    if (typeof bytes === 'number') return bytes;
    const takesFlags = dynptr.isPacket && m.invocation.packet instanceof SocketBuffer;
    if (flags > (takesFlags ? 3n : 0n)) return -Errno.EINVAL;
    bytes.set(m.memory.readable(from, u32(size)));
    return 0;
  },

  bpf_dynptr_data(m, pointer, offset, size) {
    const dynptr = readDynptr(m, pointer);
    return dynptr?.isPacket || dynptr?.isReadOnly ? 0n : slice(m, dynptr, u32(offset), 0n, u32(size));
  },
};

export const dynptrKfuncs: Kfuncs = {
  bpf_dynptr_from_skb: fromPacket,
  bpf_dynptr_from_xdp: fromPacket,
  bpf_dynptr_slice: (m, pointer, offset, buffer, size) =>
    slice(m, readDynptr(m, pointer), u32(offset), buffer, u32(size)),

  bpf_dynptr_slice_rdwr(m, pointer, offset, buffer, size) {
    const dynptr = readDynptr(m, pointer);
    return dynptr?.isReadOnly ? 0n : slice(m, dynptr, u32(offset), buffer, u32(size));
  },

  bpf_dynptr_adjust(m, pointer, start, end) {
    const dynptr = readDynptr(m, pointer);
    if (!dynptr || u32(start) > u32(end)) return -Errno.EINVAL;
    if (u32(end) > dynptr.size) return -Errno.ERANGE;
    writeDynptr(m, pointer, { ...dynptr, offset: dynptr.offset + u32(start), size: u32(end) - u32(start) });
    return 0;
  },

  bpf_dynptr_clone(m, pointer, out) {
    const dynptr = readDynptr(m, pointer);
    writeDynptr(m, out, dynptr);
    return dynptr ? 0 : -Errno.EINVAL;
  },

  bpf_dynptr_is_null: (m, pointer) => readDynptr(m, pointer) === undefined,
  bpf_dynptr_is_rdonly: (m, pointer) => readDynptr(m, pointer)?.isReadOnly ?? false,
  bpf_dynptr_size: (m, pointer) => readDynptr(m, pointer)?.size ?? -Errno.EINVAL,
};
