export const PAGE_SIZE = 4096;

/** Where an arena goes that asks for no address. Aligned to 4 GiB, as a full-size one must be. */
const DEFAULT_START = 0x7f00_0000_0000n;

/** Sparse memory shared with user space. Programs address it by the lower half of a pointer. */
export class Arena {
  /** The address of the first page, as user space sees it. */
  readonly start: bigint;
  private readonly firstPage: number;
  /** Allocated pages, by the lower half of their address over `PAGE_SIZE`; `undefined` until written. */
  private readonly pages = new Map<number, Uint8Array | undefined>();

  constructor(
    private readonly pageCount: number,
    start: bigint | undefined,
    readonly convertsPointers: boolean,
  ) {
    this.start = start === undefined || start === 0n ? DEFAULT_START : start;
    this.firstPage = Number(BigInt.asUintN(32, this.start)) / PAGE_SIZE;
  }

  /** The address of `count` new pages, the lowest free ones unless `at` says where, or 0. */
  allocate(at: bigint, count: number): bigint {
    const first = at === 0n ? this.findFree(count) : Number(BigInt.asUintN(32, at)) / PAGE_SIZE;
    if (!Number.isInteger(first) || first < this.firstPage || first + count > this.firstPage + this.pageCount)
      return 0n;
    if (this.taken(first, count).length > 0) return 0n;
    for (let page = first; page < first + count; page++) this.pages.set(page, undefined);
    return this.start + BigInt((first - this.firstPage) * PAGE_SIZE);
  }

  free(lower: number, count: number): void {
    const first = Math.floor(lower / PAGE_SIZE);
    if (first < this.firstPage) return;
    for (const page of this.taken(first, count)) this.pages.delete(page);
  }

  /** An access that touches a missing page reads as zero, since the kernel skips it. */
  read(lower: number, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    if (!this.isPresent(lower, size)) return bytes;
    return bytes.map((_, index) => this.pages.get(pageOf(lower + index))?.[(lower + index) % PAGE_SIZE] ?? 0);
  }

  write(lower: number, bytes: Uint8Array): void {
    if (!this.isPresent(lower, bytes.length)) return;
    for (const [index, byte] of bytes.entries()) {
      const number = pageOf(lower + index);
      const page = this.pages.get(number) ?? new Uint8Array(PAGE_SIZE);
      this.pages.set(number, page);
      page[(lower + index) % PAGE_SIZE] = byte;
    }
  }

  /** Allocates what is missing of a range, as an access from user space does, and gives its lower half. */
  faultIn(offset: number, size: number): number {
    const lower = this.firstPage * PAGE_SIZE + offset;
    for (let page = pageOf(lower); page <= pageOf(lower + size - 1); page++)
      this.pages.set(page, this.pages.get(page));
    return lower;
  }

  private isPresent(lower: number, size: number): boolean {
    return this.pages.has(pageOf(lower)) && this.pages.has(pageOf(lower + size - 1));
  }

  private taken(first: number, count: number): number[] {
    return [...this.pages.keys()].filter((page) => page >= first && page < first + count);
  }

  private findFree(count: number): number {
    let first = this.firstPage;
    for (const page of [...this.pages.keys()].sort((a, b) => a - b)) {
      if (page >= first + count) break;
      first = page + 1;
    }
    return first;
  }
}

const pageOf = (lower: number): number => Math.floor(lower / PAGE_SIZE);
