import type { ArrayType, Btf, CompositeType, Member, ResolvedType } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import { beforeNul, copyOf, fromBytes, viewOf } from '../bytes.js';
import { isDecodable } from './extent.js';
import type { Fields, Value } from './value.js';

/** Reads a value. Without a type, bytes that have the size of an integer are an unsigned one. */
export function decodeValue(type: TypeRef | undefined, bytes: Uint8Array): Value {
  if (type) return isDecodable(type.btf, type.id) ? decode(type.btf, type.id, bytes) : copyOf(bytes);
  if (bytes.length === 8) return fromBytes(bytes);
  return [1, 2, 4].includes(bytes.length) ? Number(fromBytes(bytes)) : copyOf(bytes);
}

/** The part of a struct's bytes that a member takes, bitfield or not. */
export function bytesOfMember(btf: Btf, member: Member, bytes: Uint8Array): Uint8Array {
  const bits = member.bitfieldSize || (btf.sizeOf(member.type) ?? 0) * 8;
  return bytes.subarray(Math.floor(member.bitOffset / 8), Math.ceil((member.bitOffset + bits) / 8));
}

function decode(btf: Btf, id: number, bytes: Uint8Array): Value {
  const type = btf.skipModifiers(id);
  switch (type.kind) {
    case 'int':
    case 'enum':
    case 'enum64':
      return integer(type, fromBytes(bytes), type.size * 8);
    case 'ptr':
      return fromBytes(bytes);
    case 'float':
      if (type.size === 4) return viewOf(bytes).getFloat32(0, true);
      return type.size === 8 ? viewOf(bytes).getFloat64(0, true) : copyOf(bytes);
    case 'array':
      return decodeArray(btf, type, bytes);
    case 'struct':
    case 'union':
      return decodeMembers(btf, type, bytes);
    default:
      return copyOf(bytes);
  }
}

function integer(type: ResolvedType, raw: bigint, bits: number): Value {
  const value = 'signed' in type && type.signed ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
  if (type.kind === 'int' && type.bool) return value !== 0n;
  return bits > 32 ? value : Number(value);
}

function decodeArray(btf: Btf, type: ArrayType, bytes: Uint8Array): Value {
  const element = btf.skipModifiers(type.elementType);
  if (element.kind === 'int' && element.name === 'char') return asText(bytes) ?? copyOf(bytes);
  if (element.kind === 'int' && element.size === 1 && !element.signed && !element.bool) return copyOf(bytes);
  const size = btf.sizeOf(element.id) ?? 0;
  return Array.from({ length: type.length }, (_, index) =>
    decode(btf, element.id, bytes.subarray(index * size, (index + 1) * size)),
  );
}

/** Only when nothing is lost by it. */
function asText(bytes: Uint8Array): string | undefined {
  const head = beforeNul(bytes);
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(head);
  return bytes.subarray(head.length).some(Boolean) || text.includes('\uFFFD') ? undefined : text;
}

function decodeMembers(btf: Btf, type: CompositeType, bytes: Uint8Array): Fields {
  const entries = type.members.flatMap((member): [string, Value][] => {
    const memberType = btf.skipModifiers(member.type);
    const part = bytesOfMember(btf, member, bytes);
    if (member.name === '')
      return 'members' in memberType ? Object.entries(decodeMembers(btf, memberType, part)) : [];
    if (member.bitfieldSize === 0) return [[member.name, decode(btf, member.type, part)]];
    return [
      [
        member.name,
        integer(memberType, fromBytes(part) >> BigInt(member.bitOffset % 8), member.bitfieldSize),
      ],
    ];
  });
  return Object.fromEntries(entries);
}
