import type { BtfType } from '@drybpf/btf';
import type { StackObject } from '@drybpf/verifier';

export const ITERATOR_PREFIX = 'bpf_iter_';

/** `iter_num` for `struct bpf_iter_num`, as the log names it. */
export function iteratorName(struct: BtfType): string {
  return `iter_${struct.name.slice(ITERATOR_PREFIX.length)}`;
}

/** What keeps the iterator's elements alive: nothing need, the current RCU section, or one that is over. */
export type Protection = 'none' | 'rcu' | 'lost';

/** One slot of an iterator. Only the first, at the lowest address, holds the reference and advances. */
export class IteratorSlot implements StackObject {
  readonly kind = 'iterator';

  constructor(
    /** A BTF gives the same object for a type each time, so this is its identity. */
    readonly struct: BtfType,
    readonly refId: number,
    readonly protection: Protection,
    /** Whether `next` may still give an element. */
    readonly isActive = true,
    /** The elements given so far. */
    readonly depth = 0,
  ) {}

  advanced(): IteratorSlot {
    return new IteratorSlot(this.struct, this.refId, this.protection, true, this.depth + 1);
  }

  drained(): IteratorSlot {
    return new IteratorSlot(this.struct, this.refId, this.protection, false, this.depth);
  }

  describe(): string | undefined {
    if (this.refId === 0) return undefined;
    const state = this.isActive ? 'active' : 'drained';
    return `${iteratorName(this.struct)}(ref_id=${this.refId},state=${state},depth=${this.depth})`;
  }

  // Comparing depths would keep every loop from converging.
  covers(current: StackObject): boolean {
    return (
      current instanceof IteratorSlot &&
      current.struct === this.struct &&
      current.protection === this.protection &&
      current.isActive === this.isActive
    );
  }

  afterRcu(): IteratorSlot {
    if (this.protection !== 'rcu') return this;
    return new IteratorSlot(this.struct, this.refId, 'lost', this.isActive, this.depth);
  }

  hasAdvancedTo(current: StackObject | undefined): boolean {
    return this.isActive && (current instanceof IteratorSlot ? current.depth : 0) !== this.depth;
  }

  // An iterator that was destroyed and made anew starts over, so only the very same one converges.
  convergesAt(current: StackObject | undefined): boolean {
    return current instanceof IteratorSlot && current.isActive && current.refId === this.refId;
  }
}
