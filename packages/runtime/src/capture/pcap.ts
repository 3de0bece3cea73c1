import { copyOf, viewOf } from '../bytes.js';
import { type CapturedPacket, checkCount, checkLinkType, NANOSECONDS, PcapError } from './packet.js';
import { readPcapng, SECTION } from './pcapng.js';

const HEADER_SIZE = 24;
const RECORD_SIZE = 16;
/** The nanoseconds in a timestamp's unit, by the file's magic number. */
const UNITS: ReadonlyMap<number, bigint> = new Map([
  [0xa1b2c3d4, 1000n],
  [0xa1b23c4d, 1n],
]);

/** Reads the Ethernet frames of a pcap or pcapng file, of either byte order and any precision. */
export function readPcap(bytes: Uint8Array): CapturedPacket[] {
  if (bytes.length < HEADER_SIZE) throw new PcapError('the file is too short for a pcap header', 0);
  const view = viewOf(bytes);
  const isLittle = UNITS.has(view.getUint32(0, true));
  const word = (at: number): number => view.getUint32(at, isLittle);
  const unit = UNITS.get(word(0));
  if (word(0) === SECTION) return readPcapng(bytes);
  if (unit === undefined) throw new PcapError('not a pcap file', 0);
  checkLinkType(word(20) & 0xffff, 20);

  const records: number[] = [];
  const endOf = (at: number): number => at + RECORD_SIZE + word(at + 8);
  for (let at = HEADER_SIZE; at < bytes.length; at = endOf(at)) {
    checkCount(records.push(at), at);
    if (at + RECORD_SIZE > bytes.length || endOf(at) > bytes.length)
      throw new PcapError(`the file ends inside packet ${records.length}`, at);
  }
  return records.map((at) => ({
    time: BigInt(word(at)) * NANOSECONDS + BigInt(word(at + 4)) * unit,
    bytes: copyOf(bytes.subarray(at + RECORD_SIZE, endOf(at))),
    wireLength: word(at + 12),
  }));
}
