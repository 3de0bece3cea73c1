import { type Draft, left } from './draft.js';
import { LOW_HALF, TRUNCATE, recall } from './memo.js';
import { rules } from './rules.js';
import { type Scalar, UNKNOWN, constant, constant64 } from './scalar.js';
import { lowFromWhole } from './separate-widths.js';
import { syncDraft } from './sync.js';

function lowMask(bytes: number): number {
  return (-1 >>> (32 - bytes * 8)) | 0;
}

function extend(value: number, bytes: number): number {
  const spare = 32 - bytes * 8;
  return (value << spare) >> spare;
}

function withValue(point: Scalar, hi: number, lo: number): Scalar {
  return point.valueHi === hi && point.low === lo ? point : constant64(hi, lo);
}

/** What a narrow load of unknown memory gives, by size. */
const unknownOfSize: (Scalar | undefined)[] = [undefined, undefined, undefined, undefined, undefined];

/** The low 1, 2 or 4 bytes (`coerce_reg_to_size`), synced. With 8, the scalar itself. */
export function truncate(scalar: Scalar, bytes: number): Scalar {
  if (bytes >= 8) return scalar;
  if (scalar === UNKNOWN) return (unknownOfSize[bytes] ??= truncateRange(scalar, bytes));
  if (scalar.isPoint) return withValue(scalar, 0, scalar.low & lowMask(bytes));
  return (recall(TRUNCATE | bytes, scalar).result ??= truncateRange(scalar, bytes));
}

/** The general case of {@link truncate}. */
export function truncateRange(scalar: Scalar, bytes: number): Scalar {
  const mask = lowMask(bytes);
  const { bits, signed, unsigned } = left.load(scalar);
  bits.keepLow(mask);
  const wraps = unsigned.minHi !== unsigned.maxHi || ((unsigned.minLo ^ unsigned.maxLo) & ~mask) !== 0;
  if (wraps) unsigned.set(0, 0, 0, mask);
  else unsigned.set(0, unsigned.minLo & mask, 0, unsigned.maxLo & mask);
  signed.copy(unsigned);
  if (bytes < 4 && !rules.deducesAcrossWidths) lowFromWhole(left);
  else if (bytes < 4) left.forgetBounds32();
  if (bytes < 4 || rules.deducesAcrossWidths) syncDraft(left);
  return left.finish(scalar);
}

/** Clears the high half (`zext_32_to_64`). Not synced. */
export function zeroExtend32(scalar: Scalar): Scalar {
  if (scalar.isPoint && scalar.low >= 0) return withValue(scalar, 0, scalar.low);
  left.load(scalar).zeroExtend();
  return left.finish(scalar);
}

/** What a 32-bit move gives: `sync(zeroExtend32(scalar))` in one step. */
export function lowHalf(scalar: Scalar): Scalar {
  if (scalar.isPoint) return withValue(scalar, 0, scalar.low);
  return (recall(LOW_HALF, scalar).result ??= lowHalfOfRange(scalar));
}

function lowHalfOfRange(scalar: Scalar): Scalar {
  left.load(scalar).zeroExtend();
  syncDraft(left);
  return left.finish(scalar);
}

/**
 * Sign-extends the 32-bit bounds and the known bits from a signed range with these low halves. Returns
 * whether the range survives, which it does if its ends differ only below the new sign bit.
 */
function extendRange(draft: Draft, minLo: number, maxLo: number, sameHigh: boolean, bytes: number): boolean {
  const { bits, signed32, unsigned32 } = draft;
  const greatest = lowMask(bytes) >>> 1;
  bits.set(0, 0, -1, -1);
  if (!sameHigh || ((minLo ^ maxLo) & ~greatest) !== 0) {
    signed32.set(~greatest, greatest);
    unsigned32.reset();
    return false;
  }
  const min = Math.min(extend(minLo, bytes), extend(maxLo, bytes));
  const max = Math.max(extend(minLo, bytes), extend(maxLo, bytes));
  signed32.set(min, max);
  unsigned32.set(min, max);
  bits.learnRange(min >> 31, min, max >> 31, max);
  return true;
}

/** Sign-extends the low 1, 2 or 4 bytes to 64 bits (`coerce_reg_to_size_sx`). Not synced, nor does the kernel sync it. */
export function signExtend(scalar: Scalar, bytes: number): Scalar {
  if (scalar.isConstant) return constant(extend(scalar.low, bytes));
  const { signed, unsigned, signed32 } = left.load(scalar);
  const survives = extendRange(left, signed.minLo, signed.maxLo, signed.minHi === signed.maxHi, bytes);
  signed.setExtended(signed32.min, signed32.max);
  if (survives) unsigned.copy(signed);
  else unsigned.reset();
  return left.finish(scalar);
}

/**
 * Sign-extends the low 1 or 2 bytes to 32 bits (`coerce_subreg_to_size_sx`). Not synced, and only the low
 * half of the result means anything: pass it to {@link lowHalf}.
 */
export function signExtend32(scalar: Scalar, bytes: number): Scalar {
  left.load(scalar);
  if (scalar.isConstant) left.setLow(extend(scalar.low, bytes));
  else extendRange(left, scalar.s32Min, scalar.s32Max, true, bytes);
  left.bits.keepLow(-1);
  return left.finish(scalar);
}
