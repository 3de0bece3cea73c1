import { toBytes, viewOf } from '../bytes.js';
import { Errno } from '../errors.js';
import { Element, KeyedStore, Update } from './store.js';

export const indexOf = (key: Uint8Array): number => viewOf(key).getUint32(0, true);

export class ArrayStore extends KeyedStore {
  private readonly made = new Map<number, Element>();

  at(index: number): Element {
    const element = this.made.get(index) ?? new Element(this, toBytes(index, 4));
    this.made.set(index, element);
    return element;
  }

  lookup(key: Uint8Array): Element | undefined {
    const index = indexOf(key);
    return index < this.definition.maxEntries ? this.at(index) : undefined;
  }

  update(key: Uint8Array, value: Uint8Array, flags: number, cpu: number): number {
    if ((flags & ~Update.LOCK) > Update.EXIST) return -Errno.EINVAL;
    const element = this.lookup(key);
    if (!element) return -Errno.E2BIG;
    if (flags & Update.NOEXIST) return -Errno.EEXIST;
    if (this.refusesFlags(flags)) return -Errno.EINVAL;
    element.assign(cpu, value);
    return 0;
  }

  delete(): number {
    return -Errno.EINVAL;
  }

  *elements(): Iterable<Element> {
    for (let index = 0; index < this.definition.maxEntries; index++) yield this.at(index);
  }

  override touched(): Iterable<Element> {
    return [...this.made].sort(([a], [b]) => a - b).map(([, element]) => element);
  }
}
