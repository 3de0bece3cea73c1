import { formatHex } from './format.js';
import { below32, below64, less64 } from './int64.js';
import { type Scalar, unbounded } from './scalar.js';

/**
 * What `reg_bounds_sanity_check` logs after `REG INVARIANTS VIOLATION (context): `, without the newline,
 * or undefined if the bounds and the known bits agree.
 */
export function boundsViolation(scalar: Scalar): string | undefined {
  if (scalar.isPoint) return undefined;
  const fault = findFault(scalar);
  return fault === undefined ? undefined : `${fault} ${formatFields(scalar)}`;
}

/** The known bits alone, which is how the kernel carries on after a violation. Not synced. */
export function withoutBounds(scalar: Scalar): Scalar {
  return unbounded(scalar.valueHi, scalar.low, scalar.maskHi, scalar.maskLo);
}

function findFault(scalar: Scalar): string | undefined {
  if (
    scalar.s32Max < scalar.s32Min ||
    below32(scalar.u32MaxBits, scalar.u32MinBits) ||
    below64(scalar.umaxHi, scalar.umaxLo, scalar.uminHi, scalar.uminLo) ||
    less64(scalar.smaxHi, scalar.smaxLo, scalar.sminHi, scalar.sminLo)
  ) {
    return 'range bounds violation';
  }
  if (scalar.maskLo !== 0) return undefined;
  if (scalar.isConstant) {
    const { value, smin, smax, umin, umax } = scalar.exact();
    if ([smin, smax, umin, umax].some((bound) => BigInt.asUintN(64, bound) !== value))
      return 'const tnum out of sync with range bounds';
  }
  const { low } = scalar;
  const agrees =
    scalar.s32Min === low && scalar.s32Max === low && scalar.u32MinBits === low && scalar.u32MaxBits === low;
  return agrees ? undefined : 'const subreg tnum out of sync with range bounds';
}

function formatFields(scalar: Scalar): string {
  const { value, mask, smin, smax, umin, umax, s32Min, s32Max, u32Min, u32Max } = scalar.exact();
  const pair = (bits: number, a: bigint, b: bigint): string =>
    `${formatHex(BigInt.asUintN(bits, a))}, ${formatHex(BigInt.asUintN(bits, b))}`;
  return (
    `u64=[${pair(64, umin, umax)}] s64=[${pair(64, smin, smax)}] ` +
    `u32=[${pair(32, u32Min, u32Max)}] s32=[${pair(32, s32Min, s32Max)}] var_off=(${pair(64, value, mask)})`
  );
}
