import { copyOf, viewOf } from './bytes.js';

export interface CapturedPacket {
  /** Nanoseconds since 1970. */
  readonly time: bigint;
  readonly bytes: Uint8Array;
  /** More than `bytes.length` if the capture cut the packet short. */
  readonly wireLength: number;
}

export class PcapError extends Error {
  override readonly name = 'PcapError';

  constructor(
    reason: string,
    readonly offset: number,
  ) {
    super(`${reason} (at byte ${offset})`);
  }
}

const HEADER_SIZE = 24;
const RECORD_SIZE = 16;
const MAX_PACKETS = 500_000;
const ETHERNET = 1;
const PCAPNG = 0x0a0d0d0a;
/** The nanoseconds in a timestamp's unit, by the file's magic number. */
const UNITS: ReadonlyMap<number, bigint> = new Map([
  [0xa1b2c3d4, 1000n],
  [0xa1b23c4d, 1n],
]);

/** Reads the Ethernet frames of a pcap file, of either byte order and either precision. */
export function readPcap(bytes: Uint8Array): CapturedPacket[] {
  if (bytes.length < HEADER_SIZE) throw new PcapError('the file is too short for a pcap header', 0);
  const view = viewOf(bytes);
  const isLittle = UNITS.has(view.getUint32(0, true));
  const word = (at: number): number => view.getUint32(at, isLittle);
  const unit = UNITS.get(word(0));
  if (word(0) === PCAPNG) throw new PcapError("this is pcapng, which 'editcap -F pcap' converts to pcap", 0);
  if (unit === undefined) throw new PcapError('not a pcap file', 0);
  const linkType = word(20) & 0xffff;
  if (linkType !== ETHERNET) throw new PcapError(`the link type is ${linkType}, not Ethernet`, 20);

  const records: number[] = [];
  const endOf = (at: number): number => at + RECORD_SIZE + word(at + 8);
  for (let at = HEADER_SIZE; at < bytes.length; at = endOf(at)) {
    if (records.push(at) > MAX_PACKETS)
      throw new PcapError(`more than the limit of ${MAX_PACKETS} packets; 'editcap -c' splits a capture`, at);
    if (at + RECORD_SIZE > bytes.length || endOf(at) > bytes.length)
      throw new PcapError(`the file ends inside packet ${records.length}`, at);
  }
  return records.map((at) => ({
    time: BigInt(word(at)) * 1_000_000_000n + BigInt(word(at + 4)) * unit,
    bytes: copyOf(bytes.subarray(at + RECORD_SIZE, endOf(at))),
    wireLength: word(at + 12),
  }));
}
