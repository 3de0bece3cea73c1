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

/** An integer that fits in so many bits, whether signed or not. `path` names it in errors. */
export function toInteger(value: Value, bits: number, path: string): bigint {
  if (
    typeof value !== 'bigint' &&
    typeof value !== 'boolean' &&
    !(typeof value === 'number' && Number.isSafeInteger(value))
  ) {
    throw new InputError(`${path} must be an integer, and a bigint if it is beyond 2^53`);
  }
  const integer = BigInt(value);
  const unsigned = BigInt.asUintN(bits, integer);
  if (unsigned !== integer && BigInt.asIntN(bits, integer) !== integer) {
    throw new InputError(`${path} has ${bits} bits, too few for ${integer}`);
  }
  return unsigned;
}
