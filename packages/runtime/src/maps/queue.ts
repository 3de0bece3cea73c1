import { copyOf, toBinaryString } from '../bytes.js';
import { Errno } from '../errors.js';
import { MapStore, Update } from './store.js';

/** A queue or a stack. */
export class QueueStore extends MapStore {
  /** Oldest first. */
  readonly values: Uint8Array[] = [];

  push(value: Uint8Array, flags: number): number {
    if (flags !== Update.ANY && flags !== Update.EXIST) return -Errno.EINVAL;
    if (this.values.length >= this.definition.maxEntries) {
      if (flags !== Update.EXIST) return -Errno.E2BIG;
      this.values.shift();
    } else this.memory.budget.take(this.name, this.definition.valueSize);
    this.values.push(copyOf(value));
    return 0;
  }

  peek(): Uint8Array | undefined {
    return this.values.at(this.definition.type === 'stack' ? -1 : 0);
  }

  pop(): Uint8Array | undefined {
    if (this.values.length > 0) this.memory.budget.giveBack(this.definition.valueSize);
    return this.definition.type === 'stack' ? this.values.pop() : this.values.shift();
  }
}

/** A filter with no false positives: the kernel's depend on a random seed, so no test can rely on them. */
export class BloomStore extends MapStore {
  private readonly members = new Set<string>();

  push(value: Uint8Array, flags: number): number {
    if (flags !== Update.ANY) return -Errno.EINVAL;
    if (!this.has(value)) this.memory.budget.take(this.name, value.length);
    this.members.add(toBinaryString(value));
    return 0;
  }

  has(value: Uint8Array): boolean {
    return this.members.has(toBinaryString(value));
  }
}
