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

export const NANOSECONDS = 1_000_000_000n;
const MAX_PACKETS = 500_000;
const ETHERNET = 1;

export function checkCount(count: number, at: number): void {
  if (count > MAX_PACKETS)
    throw new PcapError(`more than the limit of ${MAX_PACKETS} packets; 'editcap -c' splits a capture`, at);
}

export function checkLinkType(type: number, at: number): void {
  if (type !== ETHERNET) throw new PcapError(`the link type is ${type}, not Ethernet`, at);
}
