import type { BpfMap, TypeRef } from '@drybpf/uapi';
import { BpfError, check, Errno, InputError } from './errors.js';
import type { Code } from './machine/code.js';
import { ArrayStore } from './maps/array.js';
import { ProgramArrayStore } from './maps/program-array.js';
import { BloomStore, QueueStore } from './maps/queue.js';
import { PerfStore, RingStore } from './maps/records.js';
import { MapOfMapsStore } from './maps/slots.js';
import { KeyedStore, Update, type Element, type MapStore } from './maps/store.js';
import { copyValue } from './memory/special-fields.js';
import { Program } from './program.js';
import type { System } from './system.js';
import { decodeValue } from './values/decode.js';
import { encodeValue } from './values/encode.js';
import type { Value } from './values/value.js';

/** What a map holds: values, or for a program array or a map of maps, programs or maps. */
export type MapValue = Value | Program | RuntimeMap;

export interface UpdateOptions {
  /** `BPF_NOEXIST` or `BPF_EXIST`. To a full queue or stack, `exist` says to drop the oldest value. */
  readonly flag?: 'noexist' | 'exist';
  /** The one CPU whose value to set in a per-CPU map. By default, all. */
  readonly cpu?: number;
}

/** @internal Finds the public face of what a map of programs or of maps holds. */
export interface Directory {
  readonly system: System;
  programOf(code: Code): Program;
  mapOf(store: MapStore): RuntimeMap;
}

const FLAGS = { noexist: Update.NOEXIST, exist: Update.EXIST, any: Update.ANY };
/** Their key is their owner, which a test names by its address. */
const LOCAL_STORAGE: readonly string[] = ['sk_storage', 'task_storage', 'inode_storage', 'cgrp_storage'];

/** A map, as user space sees it. Keys and values follow its BTF; what the kernel refuses is a `BpfError`. */
export class RuntimeMap {
  /** @internal */
  readonly store: MapStore;
  readonly #directory: Directory;

  /** @internal */
  constructor(directory: Directory, store: MapStore) {
    this.store = store;
    this.#directory = directory;
  }

  get name(): string {
    return this.store.name;
  }

  get definition(): BpfMap {
    return this.store.definition;
  }

  get(key: Value, cpu = 0): MapValue | undefined {
    const { store } = this;
    if (store instanceof ProgramArrayStore || store instanceof MapOfMapsStore) {
      const target = store.get(this.#encodeKey(key));
      return target && this.#faceOf(target);
    }
    const bytes = this.getBytes(key, cpu);
    return bytes && this.#decodeValue(bytes);
  }

  getBytes(key: Value, cpu = 0): Uint8Array | undefined {
    const element = this.#as(KeyedStore, 'look up').peek(this.#encodeKey(key));
    return element && this.#bytesOf(element, cpu);
  }

  /** The value that each CPU has in a per-CPU map. */
  getPerCpu(key: Value): Value[] | undefined {
    const element = this.#as(KeyedStore, 'look up').peek(this.#encodeKey(key));
    const length = this.store.isPerCpu ? this.#directory.system.cpus : 1;
    return element && Array.from({ length }, (_, cpu) => this.#decodeValue(this.#bytesOf(element, cpu)));
  }

  set(key: Value, value: MapValue, { flag, cpu }: UpdateOptions = {}): void {
    this.#checkThawed();
    const flags = FLAGS[flag ?? 'any'];
    const bytes = this.#encodeKey(key);
    const detail = `cannot update map ${this.name}`;
    if (value instanceof Program)
      check(this.#as(ProgramArrayStore, 'put a program in').set(bytes, this.#own(value), flags), detail);
    else if (value instanceof RuntimeMap)
      check(
        this.#as(MapOfMapsStore, 'put a map in').set(bytes, value.#storeIn(this.#directory), flags),
        detail,
      );
    else {
      const store = this.#as(KeyedStore, 'set a value in');
      const { system } = this.#directory;
      const encoded = this.#encodeValue(value);
      check(store.update(bytes, encoded, flags, system.checkCpu(cpu ?? 0)), detail);
      const others = store.isPerCpu && cpu === undefined ? system.cpus : 1;
      for (let other = 1; other < others; other++) store.update(bytes, encoded, Update.ANY, other);
    }
  }

  /** Returns whether the key was there. */
  delete(key: Value): boolean {
    this.#checkThawed();
    const { store } = this;
    const holder =
      store instanceof ProgramArrayStore || store instanceof MapOfMapsStore
        ? store
        : this.#as(KeyedStore, 'delete from');
    const result = holder.delete(this.#encodeKey(key));
    if (result !== -Errno.ENOENT) check(result, `cannot delete from map ${this.name}`);
    return result === 0;
  }

  /**
   * What the map holds, without changing it. An array leaves out the values that are all zeros. A queue, a stack,
   * a ring buffer or a perf event array gives its items, oldest first, with their positions as keys.
   */
  entries(cpu = 0): [Value, MapValue][] {
    const { store } = this;
    if (store instanceof QueueStore)
      return [...store.values.map((bytes) => this.#decodeValue(bytes)).entries()];
    if (store instanceof RingStore) return [...store.available().entries()];
    if (store instanceof PerfStore) return [...store.samples.entries()];
    if (store instanceof ProgramArrayStore || store instanceof MapOfMapsStore) {
      return store.slots().map(({ key, target }) => [this.#decodeKey(key), this.#faceOf(target)]);
    }
    return [...(store instanceof KeyedStore ? store.touched() : [])].flatMap(
      (element): [Value, MapValue][] => {
        const bytes = this.#bytesOf(element, cpu);
        return store instanceof ArrayStore && !bytes.some(Boolean)
          ? []
          : [[this.#decodeKey(element.key), this.#decodeValue(bytes)]];
      },
    );
  }

  /** Adds to a queue, a stack or a Bloom filter, or hands bytes to a user ring buffer. */
  push(value: Value, { flag }: UpdateOptions = {}): void {
    this.#checkThawed();
    const { store } = this;
    const detail = `cannot push to map ${this.name}`;
    if (store instanceof RingStore && store.definition.type === 'user_ringbuf') {
      if (!(value instanceof Uint8Array))
        throw new InputError(`a sample for map ${this.name} must be a Uint8Array`);
      if (!store.output(value)) throw new BpfError('ENOSPC', detail);
    } else {
      const queue = store instanceof BloomStore ? store : this.#as(QueueStore, 'push to');
      check(queue.push(this.#encodeValue(value), FLAGS[flag ?? 'any']), detail);
    }
  }

  pop(): Value | undefined {
    this.#checkThawed();
    const bytes = this.#as(QueueStore, 'pop from').pop();
    return bytes && this.#decodeValue(bytes);
  }

  /** Takes all records out of a ring buffer or a perf event array. */
  drain(): Uint8Array[] {
    if (this.store instanceof PerfStore) return this.store.drain();
    const ring = this.#as(RingStore, 'drain');
    const records: Uint8Array[] = [];
    for (let record = ring.consume(); record; record = ring.consume()) records.push(record);
    return records;
  }

  /** From now on, only programs can change the map. */
  freeze(): void {
    this.#checkThawed();
    this.store.frozen = true;
  }

  #checkThawed(): void {
    if (this.store.frozen) throw new BpfError('EPERM', `map ${this.name} is frozen`);
  }

  #as<T extends MapStore>(kind: abstract new (...parts: never[]) => T, action: string): T {
    if (this.store instanceof kind) return this.store;
    throw new BpfError('EINVAL', `cannot ${action} the ${this.definition.type} map ${this.name}`);
  }

  #own(program: Program): Code {
    if (program.system === this.#directory.system) return program.code;
    throw new InputError(`program ${program.name} belongs to another runtime`);
  }

  #storeIn(directory: Directory): MapStore {
    if (directory === this.#directory) return this.store;
    throw new InputError(`map ${this.name} belongs to another runtime`);
  }

  #faceOf(target: Code | MapStore): MapValue {
    return 'request' in target ? this.#directory.programOf(target) : this.#directory.mapOf(target);
  }

  #bytesOf(element: Element, cpu: number): Uint8Array {
    const { bytes, fields } = element.value(this.#directory.system.checkCpu(cpu));
    const copy = new Uint8Array(bytes.length);
    copyValue(copy, bytes, fields);
    return copy;
  }

  #typeOf(part: 'keyId' | 'valueId'): TypeRef | undefined {
    const { types, type } = this.definition;
    if (!types || types[part] === 0 || (part === 'keyId' && LOCAL_STORAGE.includes(type))) return undefined;
    return { btf: types.btf, id: types[part] };
  }

  #encodeKey(key: Value): Uint8Array {
    const { type, keySize } = this.definition;
    return encodeValue(
      this.#typeOf('keyId'),
      LOCAL_STORAGE.includes(type) ? 8 : keySize,
      key,
      `${this.name}.key`,
    );
  }

  #decodeKey(bytes: Uint8Array): Value {
    return decodeValue(this.#typeOf('keyId'), bytes);
  }

  #encodeValue(value: Value): Uint8Array {
    return encodeValue(this.#typeOf('valueId'), this.definition.valueSize, value, `${this.name}.value`);
  }

  #decodeValue(bytes: Uint8Array): Value {
    return decodeValue(this.#typeOf('valueId'), bytes);
  }
}
