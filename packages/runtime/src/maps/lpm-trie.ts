import { toBinaryString } from '../bytes.js';
import { Errno } from '../errors.js';
import { indexOf as prefixLength } from './array.js';
import { HashStore } from './hash.js';
import { Update, type Element } from './store.js';

const HEADER_SIZE = 4;

/** Longest-prefix match, as a table of prefixes that is asked once for each length in use. */
export class LpmTrieStore extends HashStore {
  /** Longest first. */
  private lengths: number[] = [];

  override peek(key: Uint8Array): Element | undefined {
    if (this.isTooLong(key)) return undefined;
    for (const length of this.lengths) {
      const element = length <= prefixLength(key) ? this.table.get(prefix(key, length)) : undefined;
      if (element) return element;
    }
    return undefined;
  }

  override update(key: Uint8Array, value: Uint8Array, flags: number, cpu: number): number {
    if (flags > Update.EXIST || this.isTooLong(key)) return -Errno.EINVAL;
    const length = prefixLength(key);
    if (!this.lengths.includes(length)) this.lengths = [...this.lengths, length].sort((a, b) => b - a);
    return super.update(key, value, flags, cpu);
  }

  override delete(key: Uint8Array): number {
    return this.isTooLong(key) ? -Errno.EINVAL : super.delete(key);
  }

  protected override identify(key: Uint8Array): string {
    return prefix(key, prefixLength(key));
  }

  protected override makeRoom(): number {
    return this.table.size < this.definition.maxEntries ? 0 : -Errno.ENOSPC;
  }

  private isTooLong(key: Uint8Array): boolean {
    return prefixLength(key) > (key.length - HEADER_SIZE) * 8;
  }
}

function prefix(key: Uint8Array, length: number): string {
  const whole = HEADER_SIZE + (length >> 3);
  const rest = length % 8 === 0 ? 0 : key[whole] >> (8 - (length % 8));
  return `${length}/${rest}/${toBinaryString(key.subarray(HEADER_SIZE, whole))}`;
}
