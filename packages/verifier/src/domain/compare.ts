import { below32, below64, highHalf, less64, smear } from './int64.js';
import type { Scalar } from './scalar.js';

/** Whether `current`'s known bits and bounds are all within `old`'s (`range_within` and `tnum_in`). */
export function contains(old: Scalar, current: Scalar): boolean {
  if (old === current) return true;
  if (!bitsContain(old.valueHi, old.low, old.maskHi, old.maskLo, current)) return false;
  return (old.isPoint && current.isPoint) || boundsContain(old, current);
}

function boundsContain(old: Scalar, current: Scalar): boolean {
  return (
    old.s32Min <= current.s32Min &&
    old.s32Max >= current.s32Max &&
    !below32(current.u32MinBits, old.u32MinBits) &&
    !below32(old.u32MaxBits, current.u32MaxBits) &&
    !below64(current.uminHi, current.uminLo, old.uminHi, old.uminLo) &&
    !below64(old.umaxHi, old.umaxLo, current.umaxHi, current.umaxLo) &&
    !less64(current.sminHi, current.sminLo, old.sminHi, old.sminLo) &&
    !less64(old.smaxHi, old.smaxLo, current.smaxHi, current.smaxLo)
  );
}

function bitsContain(
  valueHi: number,
  valueLo: number,
  maskHi: number,
  maskLo: number,
  inner: Scalar,
): boolean {
  return (
    (((inner.low ^ valueLo) | inner.maskLo) & ~maskLo) === 0 &&
    (((inner.valueHi ^ valueHi) | inner.maskHi) & ~maskHi) === 0
  );
}

/** Whether the scalar is known to have the leading bits that `min` and `max` share (`tnum_in` of a `tnum_range`). */
export function bitsWithin(min: number, max: number, scalar: Scalar): boolean {
  const maskHi = smear(highHalf(min) ^ highHalf(max));
  return bitsContain(highHalf(min), min | 0, maskHi, maskHi === 0 ? smear(min ^ max) : -1, scalar);
}

/** Whether `scalar + offset` is known to be a multiple of `size`, a power of two. Anything is, of 0. */
export function isAligned(scalar: Scalar, offset: number, size: number): boolean {
  return size === 0 || (((scalar.low + offset) | scalar.maskLo) & (size - 1)) === 0;
}
