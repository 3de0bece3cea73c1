import type { Draft } from './draft.js';
import { below32, below64, shiftLeftHi, shiftLeftLo, shiftRightHi, shiftRightLo } from './int64.js';
import { boundLowByBits } from './sync.js';

// The 32-bit shifts leave the high half and the 64-bit bounds to the zero extension that follows them.

function shiftLowBoundsLeft({ signed32, unsigned32 }: Draft, count: number): void {
  signed32.reset();
  if (count > 31 || below32(1 << (31 - count), unsigned32.max)) unsigned32.reset();
  else unsigned32.set(unsigned32.min << count, unsigned32.max << count);
}

export function shiftLeft32(draft: Draft, count: number): void {
  shiftLowBoundsLeft(draft, count);
  draft.bits.shiftLeft(count);
  boundLowByBits(draft);
}

export function shiftLeft64(draft: Draft, count: number): void {
  const { signed, unsigned, signed32 } = draft;
  const { minHi, minLo, maxHi, maxLo } = unsigned;
  // Compilers sign-extend by shifting 32 bits up and down again, so that count keeps the signed bounds.
  if (count === 32) signed.set(signed32.min, 0, signed32.max, 0);
  else signed.reset();
  if (below64(shiftLeftHi(0, 1, 63 - count), shiftLeftLo(1, 63 - count), maxHi, maxLo)) unsigned.reset();
  else
    unsigned.set(
      shiftLeftHi(minHi, minLo, count),
      shiftLeftLo(minLo, count),
      shiftLeftHi(maxHi, maxLo, count),
      shiftLeftLo(maxLo, count),
    );
  shiftLowBoundsLeft(draft, count);
  draft.bits.shiftLeft(count);
}

export function shiftRight32(draft: Draft, count: number, isSigned: boolean): void {
  const { bits } = draft;
  const kept = isSigned ? draft.signed32 : draft.unsigned32;
  const { min, max } = kept;
  draft.forgetBounds32();
  // A low half shifts as a high half does: nothing comes in from above.
  kept.set(shiftRightHi(min, count, isSigned), shiftRightHi(max, count, isSigned));
  bits.set(0, shiftRightHi(bits.valueLo, count, isSigned), 0, shiftRightHi(bits.maskLo, count, isSigned));
  boundLowByBits(draft);
}

export function shiftRight64(draft: Draft, count: number, isSigned: boolean): void {
  const kept = isSigned ? draft.signed : draft.unsigned;
  const { minHi, minLo, maxHi, maxLo } = kept;
  draft.forgetBounds32();
  draft.forgetBounds64();
  kept.set(
    shiftRightHi(minHi, count, isSigned),
    shiftRightLo(minHi, minLo, count, isSigned),
    shiftRightHi(maxHi, count, isSigned),
    shiftRightLo(maxHi, maxLo, count, isSigned),
  );
  draft.bits.shiftRight(count, isSigned);
}
