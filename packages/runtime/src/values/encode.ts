import type { ArrayType, Btf, CompositeType, Member, ResolvedType } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import { copyOf, fromBytes, toBytes, viewOf } from '../bytes.js';
import { InputError, unknownName } from '../errors.js';
import { bytesOfMember } from './decode.js';
import { MAX_NESTING } from './extent.js';
import { isFields, toInteger, type Fields, type Value } from './value.js';

/** Finds a place for what a pointer points to, and returns its address. */
export type Allocate = (name: string, bytes: Uint8Array) => bigint;

interface Encoder {
  readonly btf: Btf;
  readonly allocate: Allocate | undefined;
}

/** Lays a value out in `size` bytes, with zeros for what it leaves out. `path` names it in errors. */
export function encodeValue(
  type: TypeRef | undefined,
  size: number,
  value: Value,
  path: string,
  allocate?: Allocate,
): Uint8Array {
  const bytes = new Uint8Array(size);
  if (type) encode({ btf: type.btf, allocate }, type.id, bytes, value, path);
  else if (value instanceof Uint8Array) copyExactly(bytes, value, path);
  else if (size <= 8) bytes.set(toBytes(toInteger(value, size * 8, path), size));
  else throw new InputError(`${path} has no type, so it must be a Uint8Array of ${size} bytes`);
  return bytes;
}

/** A struct's members by name, with those of its anonymous members in their place. */
export function membersOf(btf: Btf, type: CompositeType): Map<string, Member> {
  const members = new Map<string, Member>();
  // A type that comes up again has no new names, and may be part of a cycle.
  const seen = new Set<number>();
  function add(outer: CompositeType, start: number, depth: number): void {
    if (seen.has(outer.id) || depth > MAX_NESTING) return;
    seen.add(outer.id);
    for (const member of outer.members) {
      const inner = btf.skipModifiers(member.type);
      const bitOffset = start + member.bitOffset;
      if (member.name !== '') members.set(member.name, { ...member, bitOffset });
      else if ('members' in inner) add(inner, bitOffset, depth + 1);
    }
  }
  add(type, 0, 0);
  return members;
}

function copyExactly(out: Uint8Array, value: Uint8Array, path: string): void {
  if (value.length !== out.length)
    throw new InputError(`${path} has ${out.length} bytes, not ${value.length}`);
  out.set(value);
}

/** The bytes that a string, an array of bytes or the fields of a struct make when they stand for a pointer. */
export function encodePointee(
  type: TypeRef | undefined,
  value: Value,
  path: string,
  allocate: Allocate,
): Uint8Array {
  if (typeof value === 'string') return new TextEncoder().encode(`${value}\0`);
  if (value instanceof Uint8Array) return copyOf(value);
  const size = type?.btf.sizeOf(type.id);
  if (size === undefined)
    throw new InputError(`${path} points to no known type, so it must be an address, a string or bytes`);
  return encodeValue(type, size, value, path, allocate);
}

export const isPointee = (value: Value): boolean => typeof value === 'string' || typeof value === 'object';

function encode(encoder: Encoder, id: number, out: Uint8Array, value: Value, path: string): void {
  const { btf, allocate } = encoder;
  const type = btf.skipModifiers(id);
  if (type.kind === 'ptr' && allocate && isPointee(value)) {
    out.set(
      toBytes(allocate(path, encodePointee({ btf, id: type.type }, value, path, allocate)), out.length),
    );
  } else if (type.kind === 'array') encodeArray(encoder, type, out, value, path);
  else if (value instanceof Uint8Array) copyExactly(out, value, path);
  else if (type.kind === 'float') encodeFloat(out, value, path);
  else if (!('members' in type)) out.set(toBytes(integer(type, value, out.length * 8, path), out.length));
  else if (isFields(value)) encodeMembers(encoder, type, out, value, path);
  else throw new InputError(`${path} is a ${type.kind}, so it must be an object`);
}

function integer(type: ResolvedType, value: Value, bits: number, path: string): bigint {
  if (typeof value !== 'string' || !('values' in type)) return toInteger(value, bits, path);
  const enumerator = type.values.find(({ name }) => name === value);
  return toInteger(
    enumerator?.value ??
      unknownName(
        `value of ${path} called`,
        value,
        type.values.map(({ name }) => name),
      ),
    bits,
    path,
  );
}

function encodeFloat(out: Uint8Array, value: Value, path: string): void {
  if (typeof value === 'number' && out.length === 4) viewOf(out).setFloat32(0, value, true);
  else if (typeof value === 'number' && out.length === 8) viewOf(out).setFloat64(0, value, true);
  else throw new InputError(`${path} must be a number or its ${out.length} bytes`);
}

function encodeArray(encoder: Encoder, type: ArrayType, out: Uint8Array, value: Value, path: string): void {
  const size = encoder.btf.sizeOf(type.elementType) ?? 0;
  const items = typeof value === 'string' && size === 1 ? new TextEncoder().encode(value) : value;
  if (typeof items !== 'object' || isFields(items)) throw new InputError(`${path} must be an array`);
  if (items instanceof Uint8Array && size !== 1) {
    copyExactly(out, items, path);
    return;
  }
  if (items.length > type.length)
    throw new InputError(`${path} has ${type.length} elements, too few for ${items.length}`);
  for (const [index, item] of items.entries()) {
    encode(
      encoder,
      type.elementType,
      out.subarray(index * size, (index + 1) * size),
      item,
      `${path}[${index}]`,
    );
  }
}

function encodeMembers(
  encoder: Encoder,
  type: CompositeType,
  out: Uint8Array,
  fields: Fields,
  path: string,
): void {
  const { btf } = encoder;
  const members = membersOf(btf, type);
  for (const [name, value] of Object.entries(fields)) {
    const member = members.get(name) ?? unknownName(`member of ${path} called`, name, members.keys());
    const part = bytesOfMember(btf, member, out);
    if (member.bitfieldSize === 0) {
      encode(encoder, member.type, part, value, `${path}.${name}`);
      continue;
    }
    const shift = BigInt(member.bitOffset % 8);
    const mask = BigInt.asUintN(member.bitfieldSize, -1n) << shift;
    const bits = integer(btf.skipModifiers(member.type), value, member.bitfieldSize, `${path}.${name}`);
    part.set(toBytes((fromBytes(part) & ~mask) | (bits << shift), part.length));
  }
}
