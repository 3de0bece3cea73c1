import { InputError } from '../errors.js';

/**
 * A C value. Integers of up to 32 bits are numbers; wider ones and pointers are bigints. Structs and unions are
 * objects, an array of `char` that holds only text is a string, and other arrays of bytes are `Uint8Array`s.
 * Going in, any integer form will do, an enumerator may be named, and bytes can stand for anything of their size.
 */
export type Value = number | bigint | boolean | string | Uint8Array | readonly Value[] | Fields;

export interface Fields {
  readonly [member: string]: Value;
}

export function isFields(value: Value): value is Fields {
  return typeof value === 'object' && !(value instanceof Uint8Array) && !Array.isArray(value);
}

function isInteger(value: Value): value is bigint | boolean | number | string {
  if (typeof value === 'string') return /^(?:-?\d+|0x[\da-f]+)$/i.test(value);
  return typeof value === 'bigint' || typeof value === 'boolean' || Number.isSafeInteger(value);
}

/** An integer that fits in so many bits, whether signed or not. `path` names it in errors. */
export function toInteger(value: Value, bits: number, path: string): bigint {
  if (!isInteger(value))
    throw new InputError(`${path} must be an integer; beyond 2^53, a bigint or a string of digits`);
  const integer = BigInt(value);
  const unsigned = BigInt.asUintN(bits, integer);
  if (unsigned !== integer && BigInt.asIntN(bits, integer) !== integer) {
    throw new InputError(`${path} has ${bits} bits, too few for ${integer}`);
  }
  return unsigned;
}
