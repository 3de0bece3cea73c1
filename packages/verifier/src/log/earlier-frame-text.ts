// A frame as kernels without `hasRevisedLog` show it.
import { formatBits, type Scalar, UNKNOWN } from '../domain/index.js';
import { baseType, isPacketData, RegType, typeName } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import type { Slot } from '../state/slot.js';
import { earlierTypeNames } from './wordings.js';

const ANY = UNKNOWN.exact();
const SHOWS_REFERENCE: readonly number[] = [
  RegType.socket,
  RegType.tcpSocket,
  RegType.memory,
  RegType.object,
];

/** The bounds that say something which no bound before them has said. */
function boundsOf(scalar: Scalar): string[] {
  const { value, smin, smax, umin, umax, s32Min, s32Max, u32Min, u32Max } = scalar.exact();
  if (scalar.isConstant) return [`imm=${value.toString(16)}`];
  const bound = (name: string, own: bigint, ...known: bigint[]): string[] =>
    known.some((other) => BigInt.asUintN(64, other) === BigInt.asUintN(64, own))
      ? []
      : [`${name}=${name.includes('32') ? BigInt.asIntN(32, own) : own}`];
  return [
    ...bound('smin', smin, umin, ANY.smin),
    ...bound('smax', smax, umax, ANY.smax),
    ...bound('umin', umin, ANY.umin),
    ...bound('umax', umax, ANY.umax),
    ...(scalar.hasUnknownBits ? [] : [`var_off=${formatBits(scalar)}`]),
    ...bound('s32_min', s32Min, smin, ANY.s32Min),
    ...bound('s32_max', s32Max, smax, ANY.s32Max),
    ...bound('u32_min', u32Min, umin, ANY.u32Min),
    ...bound('u32_max', u32Max, umax, ANY.u32Max),
  ];
}

function constantOf({ value, off }: Register): string {
  return BigInt.asIntN(64, value.exact().value + BigInt(off)).toString();
}

export function describeEarlierRegister(register: Register): string {
  const { type, value, id, refId, off, target, isScalar } = register;
  const name = earlierTypeNames(typeName(type));
  if (value.isConstant && (isScalar || type === RegType.stack))
    return (isScalar ? '' : name) + constantOf(register);
  const struct = baseType(type) === RegType.object ? target.btf?.type(target.typeId).name : '';
  const { map } = target;
  const items = [
    id !== 0 && `id=${id}`,
    refId !== 0 && SHOWS_REFERENCE.includes(baseType(type)) && `ref_obj_id=${refId}`,
    !isScalar && `off=${off}`,
    isPacketData(type) && `r=${target.size}`,
    map && name.startsWith('map_') && `ks=${map.keySize},vs=${map.valueSize}`,
    ...boundsOf(value),
  ];
  return `${name}${struct ?? ''}(${items.filter(Boolean).join(',')})`;
}

export function describeEarlierSlot(slot: Slot, _frame: number, precise: boolean): string | undefined {
  const { spilled } = slot;
  if (slot.bytes === 0) return undefined;
  if (!slot.isSpill) return Array.from({ length: 8 }, (_, i) => '?rm0d'[slot.byte(i)]).join('');
  if (!spilled.isScalar) return earlierTypeNames(typeName(spilled.type));
  return (precise ? 'P' : '') + (spilled.value.isConstant ? constantOf(spilled) : '');
}
