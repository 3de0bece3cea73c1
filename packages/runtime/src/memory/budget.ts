import { BpfError } from '../errors.js';

const DEFAULT_LIMIT = 256 * 2 ** 20;
/** About what the objects that stand for one entry take here. */
const ENTRY_OVERHEAD = 2048;

/** What the entries of all maps may take together. A map costs nothing until an entry is used. */
export class MapBudget {
  private used = 0;

  constructor(private readonly limit = DEFAULT_LIMIT) {}

  /** Throws and does not fail the operation, because a kernel might have had the memory. */
  take(map: string, bytes: number): void {
    if (this.used + bytes + ENTRY_OVERHEAD > this.limit)
      throw new BpfError('ENOMEM', `map ${map} takes the maps past their limit of ${this.limit} bytes`);
    this.used += bytes + ENTRY_OVERHEAD;
  }

  giveBack(bytes: number): void {
    this.used -= bytes + ENTRY_OVERHEAD;
  }
}
