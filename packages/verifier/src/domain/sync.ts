import type { Bounds64 } from './bounds.js';
import { type Draft, left } from './draft.js';
import { INT32_MAX, INT32_MIN, below32, below64, less64 } from './int64.js';
import { SYNC, recall } from './memo.js';
import { rules } from './rules.js';
import type { Scalar } from './scalar.js';
import { deduceWithinWidths } from './separate-widths.js';

/** The kernel stops after this many rounds, whether or not another would learn more. */
const DEDUCTION_ROUNDS = 3;

/** Lets the known bits and the four ranges narrow each other (`reg_bounds_sync`). A second sync may learn more. */
export function sync(scalar: Scalar): Scalar {
  return scalar.isPoint ? scalar : (recall(SYNC, scalar).result ??= syncRange(scalar));
}

function syncRange(scalar: Scalar): Scalar {
  syncDraft(left.load(scalar));
  return left.finish(scalar);
}

export function syncDraft(draft: Draft): void {
  if (draft.isPoint) return;
  boundByBits(draft);
  if (!rules.deducesAcrossWidths) deduceWithinWidths(draft);
  else if (!deduceSmall(draft)) deduce(draft);
  boundByBits(draft);
}

export function boundLowByBits({ bits, signed32, unsigned32 }: Draft): void {
  const { valueLo, maskLo } = bits;
  signed32.narrow(valueLo | (maskLo & INT32_MIN), valueLo | (maskLo & INT32_MAX));
  unsigned32.narrow(valueLo, valueLo | maskLo);
}

export function boundByBits(draft: Draft): void {
  const { signed, unsigned } = draft;
  const { valueHi, valueLo, maskHi, maskLo } = draft.bits;
  boundLowByBits(draft);
  signed.raise(valueHi | (maskHi & INT32_MIN), valueLo);
  signed.lower(valueHi | (maskHi & INT32_MAX), valueLo | maskLo);
  unsigned.raise(valueHi, valueLo);
  unsigned.lower(valueHi | maskHi, valueLo | maskLo);
}

/**
 * What {@link deduce} comes to for a value below 2^31, as most are: the four ranges become their
 * intersection. Returns false, with nothing changed, for any other value.
 */
export function deduceSmall({ bits, signed, unsigned, signed32, unsigned32 }: Draft): boolean {
  if ((unsigned.minHi | unsigned.maxHi) !== 0 || (unsigned.minLo | unsigned.maxLo | unsigned32.min) < 0)
    return false;
  let min = Math.max(unsigned.minLo, unsigned32.min, signed32.min);
  let max = Math.min(unsigned.maxLo, signed32.max);
  if (unsigned32.max >= 0 && unsigned32.max < max) max = unsigned32.max;
  if ((signed.minHi | signed.maxHi) === 0 && (signed.minLo | signed.maxLo) >= 0) {
    min = Math.max(min, signed.minLo);
    max = Math.min(max, signed.maxLo);
  } else if (less64(0, min, signed.minHi, signed.minLo) || less64(signed.maxHi, signed.maxLo, 0, max)) {
    // The kernel may overwrite a wide signed range before the others have learned from it.
    return false;
  }
  if (min > max) return false;
  signed.set(0, min, 0, max);
  unsigned.set(0, min, 0, max);
  signed32.set(min, max);
  unsigned32.set(min, max);
  bits.learnRange(0, min, 0, max);
  return true;
}

/** Narrows the ranges by each other, then the known bits by the ranges. */
export function deduce(draft: Draft): void {
  const { bits, signed, unsigned, unsigned32 } = draft;
  for (let round = 0; round < DEDUCTION_ROUNDS; round++) {
    narrowLowHalf(draft, unsigned, true);
    narrowLowHalf(draft, signed, !below32(signed.maxLo, signed.minLo));
    reconcileSigns32(draft);
    reconcileSigns64(draft);
    narrowByLowHalf(draft);
  }
  bits.learnRange(unsigned.minHi, unsigned.minLo, unsigned.maxHi, unsigned.maxLo);
  bits.learnLowRange(unsigned32.min, unsigned32.max);
}

/** A 64-bit range bounds the low half as long as the low half does not wrap inside it. */
function narrowLowHalf({ signed32, unsigned32 }: Draft, whole: Bounds64, boundsUnsigned: boolean): void {
  const { minHi, minLo, maxHi, maxLo } = whole;
  if (minHi === maxHi) {
    if (boundsUnsigned) unsigned32.narrow(minLo, maxLo);
    if (minLo <= maxLo) signed32.narrow(minLo, maxLo);
  } else if (((minHi + 1) | 0) === maxHi && minLo < 0 && maxLo >= 0) {
    signed32.narrow(minLo, maxLo);
  }
}

function reconcileSigns32({ signed32: signed, unsigned32: unsigned }: Draft): void {
  if (unsigned.holdsInOtherOrder) signed.narrow(unsigned.min, unsigned.max);
  // A signed range around zero is two unsigned ones, and the unsigned bounds may rule one of them out.
  if (signed.holdsInOtherOrder) {
    unsigned.narrow(signed.min, signed.max);
  } else if (below32(unsigned.max, signed.min)) {
    signed.min = unsigned.min;
    unsigned.lower(signed.max);
  } else if (below32(signed.max, unsigned.min)) {
    signed.max = unsigned.max;
    unsigned.raise(signed.min);
  }
}

function reconcileSigns64({ signed, unsigned }: Draft): void {
  if (unsigned.holdsInOtherOrder) signed.narrow(unsigned);
  if (signed.holdsInOtherOrder) {
    unsigned.narrow(signed);
  } else if (below64(unsigned.maxHi, unsigned.maxLo, signed.minHi, signed.minLo)) {
    signed.set(unsigned.minHi, unsigned.minLo, signed.maxHi, signed.maxLo);
    unsigned.lower(signed.maxHi, signed.maxLo);
  } else if (below64(signed.maxHi, signed.maxLo, unsigned.minHi, unsigned.minLo)) {
    signed.set(signed.minHi, signed.minLo, unsigned.maxHi, unsigned.maxLo);
    unsigned.raise(signed.minHi, signed.minLo);
  }
}

function narrowByLowHalf({ bits, signed, unsigned, signed32, unsigned32 }: Draft): void {
  unsigned.narrowLow(unsigned32);
  signed.narrowLow(unsigned32);
  if (signed32.holdsInOtherOrder) {
    unsigned.narrowLow(signed32);
    signed.narrowLow(signed32);
  }
  // A value that fits an int32 and whose low half is not negative equals its low half.
  if (
    signed32.min < 0 ||
    less64(signed.minHi, signed.minLo, -1, INT32_MIN) ||
    less64(0, INT32_MAX, signed.maxHi, signed.maxLo)
  )
    return;
  signed.setExtended(signed32.min, signed32.max);
  unsigned.copy(signed);
  bits.learnRange(signed.minHi, signed.minLo, signed.maxHi, signed.maxLo);
}
