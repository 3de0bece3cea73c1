// Without `deducesAcrossWidths`, a sync lets the signed and unsigned bounds of one width narrow each other,
// and the widths meet only through the known bits, or where an instruction converts one into the other.
import type { Draft } from './draft.js';

/** A range that keeps to one sign is the same range in the other order. */
export function deduceWithinWidths({ bits, signed, unsigned, signed32, unsigned32 }: Draft): void {
  if (signed32.min >= 0 || signed32.max < 0) {
    unsigned32.narrow(signed32.min, signed32.max);
    signed32.set(unsigned32.min, unsigned32.max);
  } else if (unsigned32.max >= 0 || unsigned32.min < 0) {
    if (unsigned32.max >= 0) unsigned32.lower(signed32.max);
    else unsigned32.raise(signed32.min);
    signed32.set(unsigned32.min, unsigned32.max);
  }

  if (signed.minHi >= 0 || signed.maxHi < 0) {
    unsigned.narrow(signed);
    signed.copy(unsigned);
  } else if (unsigned.maxHi >= 0 || unsigned.minHi < 0) {
    if (unsigned.maxHi >= 0) unsigned.lower(signed.maxHi, signed.maxLo);
    else unsigned.raise(signed.minHi, signed.minLo);
    signed.copy(unsigned);
  }

  bits.learnRange(unsigned.minHi, unsigned.minLo, unsigned.maxHi, unsigned.maxLo);
  bits.learnLowRange(unsigned32.min, unsigned32.max);
}

/** Replaces the bounds of the low half with those of the whole, where they fit in it. */
export function lowFromWhole(draft: Draft): void {
  const { signed, unsigned, signed32, unsigned32 } = draft;
  draft.forgetBounds32();
  if (signed.minHi === signed.minLo >> 31 && signed.maxHi === signed.maxLo >> 31)
    signed32.set(signed.minLo, signed.maxLo);
  if ((unsigned.minHi | unsigned.maxHi) === 0) unsigned32.set(unsigned.minLo, unsigned.maxLo);
}

/** Replaces the bounds of the whole with those of the low half, if the high half is known to be zero. */
export function wholeFromLow(draft: Draft): void {
  if ((draft.bits.valueHi | draft.bits.maskHi) === 0) draft.zeroExtend();
  else draft.forgetBounds64();
}
