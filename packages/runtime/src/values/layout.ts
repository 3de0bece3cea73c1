import { fromBytes, toBytes } from '../bytes.js';
import { InputError, unknownName } from '../errors.js';
import { isFields, toInteger, type Fields, type Value } from './value.js';

/** Where an unsigned integer, or an array of them, is in a struct whose layout the kernel has fixed for good. */
export type Place = readonly [offset: number, size: number, count?: number];

/** Such a struct, which needs no BTF. */
export class Layout<Name extends string> {
  constructor(
    readonly size: number,
    readonly places: Readonly<Record<Name, Place>>,
  ) {}

  get(bytes: Uint8Array, name: Name): number {
    const [offset, size] = this.places[name];
    return Number(fromBytes(bytes.subarray(offset, offset + size)));
  }

  set(bytes: Uint8Array, name: Name, value: number | Uint8Array): void {
    const [offset, size] = this.places[name];
    bytes.set(typeof value === 'number' ? toBytes(value, size) : value, offset);
  }

  decode(bytes: Uint8Array, names: readonly Name[] = Object.keys(this.places) as Name[]): Fields {
    const read = ([offset, size, count]: Place): Value => {
      if (count) return Array.from({ length: count }, (_, index) => read([offset + index * size, size]));
      const value = fromBytes(bytes.subarray(offset, offset + size));
      return size === 8 ? value : Number(value);
    };
    return Object.fromEntries(names.map((name) => [name, read(this.places[name])]));
  }

  /** Takes fields, or the bytes of the struct, and keeps those among `settable`. Any other is an error. */
  encode(input: Value, settable: readonly Name[]): Uint8Array {
    const bytes = new Uint8Array(this.size);
    if (input instanceof Uint8Array) {
      for (const [offset, size, count = 1] of settable.map((name) => this.places[name])) {
        if (offset < input.length) bytes.set(input.subarray(offset, offset + size * count), offset);
      }
      const stray = input.findIndex((byte, index) => byte !== (bytes.at(index) ?? 0));
      if (stray !== -1) throw new InputError(`byte ${stray} of the context cannot be set`);
      return bytes;
    }
    if (!isFields(input)) throw new InputError('the context must be an object or bytes');
    for (const [key, value] of Object.entries(input)) {
      const name =
        settable.find((other) => other === key) ?? unknownName('settable context field', key, settable);
      const [offset, size, count = 1] = this.places[name];
      const items: readonly Value[] = count > 1 && Array.isArray(value) ? value : [value];
      if (items.length > count)
        throw new InputError(`${name} has ${count} elements, too few for ${items.length}`);
      for (const [index, item] of items.entries())
        bytes.set(toBytes(toInteger(item, size * 8, name), size), offset + index * size);
    }
    return bytes;
  }
}
