import { left } from './draft.js';
import { bigHi, bigLo, highHalf } from './int64.js';
import { type Scalar, UNKNOWN } from './scalar.js';
import { syncDraft } from './sync.js';

/** The values with these known bits, where a bit set in `mask` is unknown. Synced. */
export function fromBits(value: bigint, mask: bigint): Scalar {
  left.load(UNKNOWN).bits.set(bigHi(value), bigLo(value), bigHi(mask), bigLo(mask));
  syncDraft(left);
  return left.finish(UNKNOWN);
}

/** The values whose leading bits are those that `min` and `max` share (`tnum_range`). Synced. */
export function bitsOfRange(min: number, max: number): Scalar {
  left.load(UNKNOWN).bits.learnRange(highHalf(min), min | 0, highHalf(max), max | 0);
  syncDraft(left);
  return left.finish(UNKNOWN);
}

/** The values from `min` to `max`, which are signed safe integers. Synced. */
export function range(min: number, max: number): Scalar {
  return withSignedRange(UNKNOWN, min, max);
}

/**
 * Narrows the signed bounds, and the 32-bit ones too if both ends are int32s (`__mark_reg_s32_range`, and
 * `do_refine_retval_range` on an unknown result). Synced.
 */
export function withSignedRange(scalar: Scalar, min: number, max: number): Scalar {
  const { signed, signed32 } = left.load(scalar);
  signed.raise(highHalf(min), min | 0);
  signed.lower(highHalf(max), max | 0);
  if ((min | 0) === min && (max | 0) === max) signed32.narrow(min | 0, max | 0);
  syncDraft(left);
  return left.finish(scalar);
}
