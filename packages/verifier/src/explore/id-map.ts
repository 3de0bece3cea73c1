import { LINKED_BY_OFFSET } from '../state/register.js';

/** Pairs the ids of two states. They need not be equal, but must be shared in the same way. */
export class IdMap {
  private readonly olds: number[] = [];
  private readonly currents: number[] = [];
  private count = 0;
  private spare = 0;

  /** `lastId` is the greatest id in use. */
  reset(lastId: number): void {
    this.count = 0;
    this.spare = lastId;
  }

  pair(old: number, current: number): boolean {
    if (old === 0 || current === 0) return old === current;
    for (let i = 0; i < this.count; i++) {
      if (this.olds[i] === old) return this.currents[i] === current;
      if (this.currents[i] === current) return false;
    }
    this.olds[this.count] = old;
    this.currents[this.count++] = current;
    return true;
  }

  /** A link that the old path did not have cannot have mattered, and no link is as good as one to nothing. */
  pairScalars(old: number, current: number): boolean {
    if (old === 0) return true;
    const id = current === 0 ? ++this.spare : current;
    if (!this.pair(old, id)) return false;
    return !(old & LINKED_BY_OFFSET) || this.pair(old & ~LINKED_BY_OFFSET, id & ~LINKED_BY_OFFSET);
  }
}
