import { formatBits, formatConstant, formatRanges, formatSigned, formatUnsigned } from '../domain/index.js';
import { baseType, isNonOwning, isPacketData, RegType, typeName } from '../state/register-type.js';
import { LINKED_BY_OFFSET, type Register } from '../state/register.js';
import { Byte, type Slot } from '../state/slot.js';

function identityOf({ id, off, refId, type }: Register): string[] {
  const items: string[] = [];
  if (id & LINKED_BY_OFFSET) items.push(`id=${id & ~LINKED_BY_OFFSET}${off < 0 ? '' : '+'}${off}`);
  else if (id) items.push(`id=${id}`);
  if (refId) items.push(`ref_obj_id=${refId}`);
  if (isNonOwning(type)) items.push('non_own_ref');
  return items;
}

function targetOf({ type, off, target }: Register): string[] {
  const base = baseType(type);
  const items: string[] = [];
  if (target.map && (base === RegType.map || base === RegType.mapKey || base === RegType.mapValue)) {
    if (target.map.name) items.push(`map=${target.map.name}`);
    items.push(`ks=${target.map.keySize}`, `vs=${target.map.valueSize}`);
  }
  if (type !== RegType.scalar && off) items.push(`off=${formatSigned(off)}`);
  if (isPacketData(type)) items.push(`r=${formatUnsigned(target.size)}`);
  if (base === RegType.memory) items.push(`sz=${formatUnsigned(target.size)}`);
  if (type === RegType.dynptr) items.push(`type=${target.dynptrKind ?? '<invalid>'}`);
  return items;
}

function boundsOf({ value }: Register): string[] {
  if (value.isConstant) return value.isZero ? [] : [`imm=${formatConstant(value)}`];
  const ranges = formatRanges(value);
  return value.hasUnknownBits ? ranges : [...ranges, `var_off=${formatBits(value)}`];
}

/** A register as the log shows it, such as `map_value(map=counts,ks=4,vs=8)`, seen from `frame`. */
export function describeRegister(register: Register, frame = 0): string {
  const { type, value, target } = register;
  if (type === RegType.scalar && value.isConstant) return formatConstant(value);
  let text = typeName(type);
  if (type === RegType.arena) return text;
  if (type === RegType.stack) {
    if (target.frame !== frame) text += `[${target.frame}]`;
    if (value.isConstant) return text + formatConstant(value, register.off);
  }
  if (baseType(type) === RegType.object) text += target.btf?.type(target.typeId).name ?? '';
  return `${text}(${[...identityOf(register), ...targetOf(register), ...boundsOf(register)].join(',')})`;
}

const BYTE_LETTERS = '?rm0';

/** A slot as the log shows it, or nothing for one that it leaves out. */
export function describeSlot(slot: Slot, frame = 0, precise = false): string | undefined {
  if (slot.object) return slot.object.describe();
  if (slot.bytes === 0) return undefined;
  let letters = '';
  for (let i = 0; i < 8 && slot.byte(i) !== Byte.spill; i++) letters += BYTE_LETTERS[slot.byte(i)];
  if (!slot.isSpill) return letters;
  return letters + (precise && slot.spilled.isScalar ? 'P' : '') + describeRegister(slot.spilled, frame);
}
