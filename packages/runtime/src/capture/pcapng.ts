// The format that Wireshark saves: sections of blocks, each with its type, and its length at both ends.
import { copyOf, viewOf } from '../bytes.js';
import { type CapturedPacket, checkCount, checkLinkType, NANOSECONDS, PcapError } from './packet.js';

export const SECTION = 0x0a0d0d0a;
const INTERFACE = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const PACKETS = [OBSOLETE_PACKET, SIMPLE_PACKET, ENHANCED_PACKET];
const MAX_OTHER_BLOCKS = 100_000;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const RESOLUTION_OPTION = 9;
const TIME_OFFSET_OPTION = 14;

/** The type and the two lengths. */
const FRAMING = 12;
/** The bytes of fixed fields, which come before a block's packet or options. */
const FIELDS: Readonly<Partial<Record<number, number>>> = {
  [SECTION]: 16,
  [INTERFACE]: 8,
  [OBSOLETE_PACKET]: 20,
  [SIMPLE_PACKET]: 4,
  [ENHANCED_PACKET]: 20,
};

/** A block without its framing. */
interface Block {
  readonly type: number;
  readonly start: number;
  readonly end: number;
  readonly isLittle: boolean;
}

interface Interface {
  readonly block: Block;
  ticksPerSecond: bigint;
  offsetSeconds: bigint;
}

function* blocksOf(view: DataView): Generator<Block> {
  let isLittle = true;
  for (let at = 0; at < view.byteLength;) {
    if (at + FRAMING > view.byteLength) throw new PcapError('the file ends inside a block', at);
    const type = view.getUint32(at, isLittle);
    if (type === SECTION) {
      isLittle = view.getUint32(at + 8, true) === BYTE_ORDER_MAGIC;
      if (view.getUint32(at + 8, isLittle) !== BYTE_ORDER_MAGIC)
        throw new PcapError('not a pcapng section', at);
    }
    const length = view.getUint32(at + 4, isLittle);
    if (at + length > view.byteLength) throw new PcapError('the file ends inside a block', at);
    if (length < FRAMING + (FIELDS[type] ?? 0) || view.getUint32(at + length - 4, isLittle) !== length)
      throw new PcapError('the length of a block is wrong', at);
    yield { type, start: at + 8, end: at + length - 4, isLittle };
    at += length;
  }
}

function readInterface(view: DataView, block: Block): Interface {
  const { start, end, isLittle } = block;
  const found = { block, ticksPerSecond: 1_000_000n, offsetSeconds: 0n };
  for (let at = start + 8; at + 4 <= end;) {
    const code = view.getUint16(at, isLittle);
    const length = view.getUint16(at + 2, isLittle);
    at += 4;
    if (at + length > end) throw new PcapError('an option is longer than its block', at);
    if (code === RESOLUTION_OPTION && length === 1) {
      const resolution = view.getUint8(at);
      found.ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    }
    if (code === TIME_OFFSET_OPTION && length === 8) found.offsetSeconds = view.getBigInt64(at, isLittle);
    at += (length + 3) & ~3;
  }
  return found;
}

function readPacket(
  bytes: Uint8Array,
  view: DataView,
  block: Block,
  interfaces: Interface[],
): CapturedPacket {
  const { type, start, end, isLittle } = block;
  const word = (at: number): number => view.getUint32(at, isLittle);
  const isSimple = type === SIMPLE_PACKET;
  const id = isSimple ? 0 : type === OBSOLETE_PACKET ? view.getUint16(start, isLittle) : word(start);
  const source = interfaces.at(id);
  if (!source) throw new PcapError(`there is no interface ${id}`, start);
  checkLinkType(view.getUint16(source.block.start, isLittle), source.block.start);

  const data = start + (FIELDS[type] ?? 0);
  const wireLength = word(data - 4);
  // A simple packet has no time, and is cut at its interface's snapshot length.
  const length = isSimple ? Math.min(wireLength, word(source.block.start + 4) || Infinity) : word(data - 8);
  if (data + length > end) throw new PcapError('a packet is longer than its block', start);
  const ticks = isSimple ? 0n : (BigInt(word(start + 4)) << 32n) | BigInt(word(start + 8));
  return {
    time: (ticks * NANOSECONDS) / source.ticksPerSecond + source.offsetSeconds * NANOSECONDS,
    bytes: copyOf(bytes.subarray(data, data + length)),
    wireLength,
  };
}

export function readPcapng(bytes: Uint8Array): CapturedPacket[] {
  const view = viewOf(bytes);
  // Counted before anything is copied, so that a refusal comes at once.
  let count = 0;
  let others = 0;
  for (const { type, start } of blocksOf(view)) {
    if (PACKETS.includes(type)) checkCount(++count, start);
    else if (++others > MAX_OTHER_BLOCKS)
      throw new PcapError(`more than the limit of ${MAX_OTHER_BLOCKS} blocks that are not packets`, start);
  }

  const packets: CapturedPacket[] = [];
  let interfaces: Interface[] = [];
  for (const block of blocksOf(view)) {
    if (block.type === SECTION) interfaces = [];
    else if (block.type === INTERFACE) interfaces.push(readInterface(view, block));
    else if (PACKETS.includes(block.type)) packets.push(readPacket(bytes, view, block, interfaces));
  }
  return packets;
}
