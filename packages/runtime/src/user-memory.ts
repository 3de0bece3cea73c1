import { copyOf } from './bytes.js';
import { InputError, Trap } from './errors.js';
import { objectOf, requireStruct } from './kernel-objects.js';
import { Region } from './memory/region.js';
import type { System } from './system.js';
import { decodeValue } from './values/decode.js';
import { encodePointee, type Allocate } from './values/encode.js';
import type { Fields, Value } from './values/value.js';

/** The memory that programs see, for tests and for their helpers. Every access is checked. */
export class UserMemory {
  readonly #system: System;
  readonly #allocate: Allocate = (name, bytes) => this.#system.memory.addressOf(new Region(name, bytes));

  /** @internal */
  constructor(system: System) {
    this.#system = system;
  }

  /** The address of a lasting copy of some bytes, or of a C string. */
  allocate(contents: Uint8Array | string): bigint {
    return this.#allocate(
      'an allocation',
      encodePointee(undefined, contents, 'the allocation', this.#allocate),
    );
  }

  /** The address of a new kernel struct. A pointer among its fields may be given as what it points to. */
  allocateStruct(name: string, fields: Fields = {}): bigint {
    return this.#system.memory.addressOf(
      objectOf(requireStruct(this.#system.kernel, name), fields, this.#allocate),
    );
  }

  read(address: bigint, size: number): Uint8Array {
    return this.#checked(() => copyOf(this.#system.memory.readable(address, size)));
  }

  readString(address: bigint): string {
    return this.#checked(() => new TextDecoder().decode(this.#system.memory.string(address)));
  }

  readStruct(name: string, address: bigint): Value {
    const type = requireStruct(this.#system.kernel, name);
    return decodeValue(type, this.read(address, type.btf.sizeOf(type.id) ?? 0));
  }

  write(address: bigint, bytes: Uint8Array): void {
    this.#checked(() => {
      this.#system.memory.write(address, bytes);
    });
  }

  /** During a run, a bad access is a fault of the call. Otherwise it is the test's mistake. */
  #checked<T>(access: () => T): T {
    try {
      return access();
    } catch (error) {
      throw error instanceof Trap && this.#system.stacks.depth === 0 ? new InputError(error.message) : error;
    }
  }
}
