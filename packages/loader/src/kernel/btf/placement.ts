import { isEnum, type BtfType, type IntType, type Member } from '@drybpf/btf';

/** A type without its modifiers, and its size in bytes. */
export interface Sized {
  readonly type: BtfType;
  readonly size: number;
}

const TOO_LARGE = 'Member exceeds struct_size';
const BAD_BITFIELD = 'Invalid member bitfield_size';

/** An int that is not a bitfield in the old encoding. */
export function isRegularInt(type: BtfType): boolean {
  return type.kind === 'int' && type.bitOffset === 0 && [8, 16, 32, 64, 128].includes(type.bits);
}

/** Why a member cannot lie where it does in a struct of `structSize` bytes, if it cannot. */
export function placementFault(
  member: Member,
  { type, size }: Sized,
  structSize: number,
  hasBitfieldSizes: boolean,
): string | undefined {
  const { bitOffset, bitfieldSize } = member;
  const room = structSize * 8 - bitOffset;
  if (type.kind === 'int') return intFault(member, type, room, hasBitfieldSizes);
  if (bitfieldSize > 0) {
    if (!isEnum(type) || bitfieldSize > 32) return BAD_BITFIELD;
    return bitfieldSize > room ? TOO_LARGE : undefined;
  }
  if (type.kind === 'float' && bitOffset % (Math.min(size, 8) * 8) !== 0)
    return 'Member is not properly aligned';
  if (bitOffset % 8 !== 0) return 'Member is not byte aligned';
  return size * 8 > room ? TOO_LARGE : undefined;
}

function intFault(
  member: Member,
  type: IntType,
  room: number,
  hasBitfieldSizes: boolean,
): string | undefined {
  if (hasBitfieldSizes) {
    if (!isRegularInt(type)) return 'Invalid member base type';
    if (member.bitfieldSize === 0 && member.bitOffset % 8 !== 0) return 'Invalid member offset';
    if (member.bitfieldSize > type.bits) return BAD_BITFIELD;
  }
  const start = member.bitOffset + type.bitOffset;
  const bits = member.bitfieldSize || type.bits;
  if (start > 0xffffffff) return 'bits_offset exceeds U32_MAX';
  if ((start % 8) + bits > 128) return 'nr_copy_bits exceeds 128';
  return type.bitOffset + bits > room ? TOO_LARGE : undefined;
}
