import { MapFlag, type BpfMap } from '@drybpf/uapi';
import { copyOf } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Memory } from '../memory/memory.js';
import { Region } from '../memory/region.js';
import { copyValue, releaseFields } from '../memory/special-fields.js';

/** The flags of a map update. */
export const Update = { ANY: 0, NOEXIST: 1, EXIST: 2, LOCK: 4 } as const;

/** An entry of a map. Its value exists once for each CPU in a per-CPU map, and is made on first use. */
export class Element {
  readonly key: Uint8Array;
  private readonly values = new Map<number, Region>();

  constructor(
    readonly map: MapStore,
    key: Uint8Array,
  ) {
    this.key = copyOf(key);
  }

  value(cpu: number): Region {
    const { definition, name, isPerCpu } = this.map;
    const slot = isPerCpu ? cpu : 0;
    const known = this.values.get(slot);
    if (known) return known;
    const charge = definition.keySize + definition.valueSize;
    this.map.memory.budget.take(name, charge);
    const region = new Region(`a value of map ${name}`, definition.valueSize);
    region.charge = charge;
    region.writable = !(definition.flags & MapFlag.readOnlyProgram);
    region.fields = definition.fields;
    region.subject = this;
    this.values.set(slot, region);
    return region;
  }

  assign(cpu: number, bytes: Uint8Array): void {
    const region = this.value(cpu);
    copyValue(region.bytes, bytes, region.fields);
    releaseFields(this.map.memory, region);
  }

  release(): void {
    for (const region of this.values.values()) {
      releaseFields(this.map.memory, region);
      this.map.memory.retire(region);
    }
  }
}

/** A map's contents. Operations return 0 or a negative errno, as in the kernel. */
export abstract class MapStore {
  readonly isPerCpu: boolean;
  frozen: boolean;

  constructor(
    readonly name: string,
    readonly definition: BpfMap,
    readonly memory: Memory,
  ) {
    this.isPerCpu = definition.type.includes('percpu');
    this.frozen = definition.frozen ?? false;
  }

  protected refusesFlags(flags: number): boolean {
    if ((flags & ~Update.LOCK) > Update.EXIST || flags < 0) return true;
    return (
      (flags & Update.LOCK) !== 0 && !this.definition.fields.some(({ kind }) => kind === 'bpf_spin_lock')
    );
  }
}

/** A map from keys to values. */
export abstract class KeyedStore extends MapStore {
  abstract lookup(key: Uint8Array): Element | undefined;
  abstract update(key: Uint8Array, value: Uint8Array, flags: number, cpu: number): number;
  abstract delete(key: Uint8Array): number;
  abstract elements(): Iterable<Element>;

  /** A lookup that leaves no trace, as one from user space does. */
  peek(key: Uint8Array): Element | undefined {
    return this.lookup(key);
  }

  /** The elements that may differ from zero. */
  touched(): Iterable<Element> {
    return this.elements();
  }
}

/** The error, if any, of updating an entry that exists or not. */
export function checkExistence(exists: boolean, flags: number): number {
  if (exists && flags & Update.NOEXIST) return -Errno.EEXIST;
  return !exists && flags & Update.EXIST ? -Errno.ENOENT : 0;
}
