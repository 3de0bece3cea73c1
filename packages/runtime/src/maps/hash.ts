import { toBinaryString } from '../bytes.js';
import { Errno } from '../errors.js';
import { indexOf } from './array.js';
import { checkExistence, Element, KeyedStore, Update } from './store.js';

export class HashStore extends KeyedStore {
  /** In order of insertion, which for an LRU map is renewed by use. */
  protected readonly table = new Map<string, Element>();

  lookup(key: Uint8Array): Element | undefined {
    return this.peek(key);
  }

  override peek(key: Uint8Array): Element | undefined {
    return this.table.get(this.identify(key));
  }

  update(key: Uint8Array, value: Uint8Array, flags: number, cpu: number): number {
    if (this.refusesFlags(flags)) return -Errno.EINVAL;
    const id = this.identify(key);
    const old = this.table.get(id);
    const error = checkExistence(old !== undefined, flags) || (old ? 0 : this.makeRoom());
    if (error) return error;
    // Otherwise the kernel swaps in a new element, and a pointer to the old value keeps seeing the old value.
    const element = old && (this.isPerCpu || flags & Update.LOCK) ? old : new Element(this, key);
    element.assign(cpu, value);
    if (element !== old) old?.release();
    this.table.set(id, element);
    return 0;
  }

  delete(key: Uint8Array): number {
    const id = this.identify(key);
    this.table.get(id)?.release();
    return this.table.delete(id) ? 0 : -Errno.ENOENT;
  }

  elements(): Iterable<Element> {
    return [...this.table.values()];
  }

  protected identify(key: Uint8Array): string {
    return toBinaryString(key);
  }

  protected makeRoom(): number {
    return this.table.size < this.definition.maxEntries ? 0 : -Errno.E2BIG;
  }
}

/** Evicts exactly the least recently used entry. The kernel only approximates that, and may evict sooner. */
export class LruStore extends HashStore {
  override lookup(key: Uint8Array): Element | undefined {
    const id = this.identify(key);
    const element = this.table.get(id);
    if (element && this.table.delete(id)) this.table.set(id, element);
    return element;
  }

  override update(key: Uint8Array, value: Uint8Array, flags: number, cpu: number): number {
    const error = flags > Update.EXIST ? -Errno.EINVAL : super.update(key, value, flags, cpu);
    if (!error) this.lookup(key);
    return error;
  }

  protected override makeRoom(): number {
    const oldest = this.table.values().next().value;
    return oldest && this.table.size >= this.definition.maxEntries ? this.delete(oldest.key) : 0;
  }
}

/** Storage that hangs off a task, socket, inode or cgroup, keyed here by its owner's address. */
export class LocalStore extends HashStore {
  protected override makeRoom(): number {
    return 0;
  }
}

/** An array whose slots may be empty: devices, CPUs, sockets, cgroups. */
export class SparseArrayStore extends HashStore {
  override update(key: Uint8Array, value: Uint8Array, flags: number, cpu: number): number {
    if (this.refusesFlags(flags)) return -Errno.EINVAL;
    return indexOf(key) < this.definition.maxEntries ? super.update(key, value, flags, cpu) : -Errno.E2BIG;
  }
}
