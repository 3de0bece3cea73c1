import { MapFlag, type BpfMap } from '@drybpf/uapi';
import { copyOf, toBinaryString } from '../bytes.js';
import { Errno } from '../errors.js';
import { indexOf } from './array.js';
import { checkExistence, MapStore, Update } from './store.js';

export interface Slot<T> {
  readonly key: Uint8Array;
  readonly target: T;
}

/** A map of programs or of maps, which only user space can change. */
export abstract class SlotStore<T> extends MapStore {
  private readonly table = new Map<string, Slot<T>>();

  protected abstract accepts(target: T): boolean;

  get(key: Uint8Array): T | undefined {
    return this.table.get(toBinaryString(key))?.target;
  }

  set(key: Uint8Array, target: T, flags: number): number {
    const id = toBinaryString(key);
    const error = this.isArray ? this.checkIndex(key, flags) : this.checkEntry(this.table.has(id), flags);
    if (error) return error;
    if (!this.accepts(target)) return -Errno.EINVAL;
    this.table.set(id, { key: copyOf(key), target });
    return 0;
  }

  delete(key: Uint8Array): number {
    const error = this.isArray ? this.checkIndex(key, Update.ANY) : 0;
    return error || (this.table.delete(toBinaryString(key)) ? 0 : -Errno.ENOENT);
  }

  slots(): Slot<T>[] {
    return [...this.table.values()];
  }

  private get isArray(): boolean {
    return this.definition.type !== 'hash_of_maps';
  }

  private checkIndex(key: Uint8Array, flags: number): number {
    if (flags !== Update.ANY) return -Errno.EINVAL;
    return indexOf(key) < this.definition.maxEntries ? 0 : -Errno.E2BIG;
  }

  private checkEntry(exists: boolean, flags: number): number {
    if (this.refusesFlags(flags)) return -Errno.EINVAL;
    return (
      checkExistence(exists, flags) ||
      (exists || this.table.size < this.definition.maxEntries ? 0 : -Errno.E2BIG)
    );
  }
}

export class MapOfMapsStore extends SlotStore<MapStore> {
  /** Programs were verified against the template, so what they relied on must hold of every inner map. */
  protected accepts({ definition: given }: MapStore): boolean {
    const { inner } = this.definition;
    if (!inner) return false;
    const sizeMatters =
      (inner.type === 'array' || inner.type === 'percpu_array') && !(inner.flags & MapFlag.innerMap);
    return shapeOf(given) === shapeOf(inner) && (!sizeMatters || given.maxEntries === inner.maxEntries);
  }
}

function shapeOf({ type, keySize, valueSize, flags, fields }: BpfMap): string {
  return [type, keySize, valueSize, flags, ...fields.map(({ kind, offset }) => `${kind}@${offset}`)].join();
}
