import { Bounds32, Bounds64, SIGNED, UNSIGNED } from './bounds.js';
import { KnownBits } from './known-bits.js';
import { Scalar, constant64, equals } from './scalar.js';

/** A scalar being computed. An operation loads one, changes it in place and allocates only its result. */
export class Draft {
  readonly bits = new KnownBits();
  readonly signed = new Bounds64(SIGNED);
  readonly unsigned = new Bounds64(UNSIGNED);
  readonly signed32 = new Bounds32(SIGNED);
  readonly unsigned32 = new Bounds32(UNSIGNED);

  get isPoint(): boolean {
    return this.bits.isConstant && this.boundsAre(this.bits.valueHi, this.bits.valueLo);
  }

  load(scalar: Scalar): this {
    this.bits.set(scalar.valueHi, scalar.low, scalar.maskHi, scalar.maskLo);
    this.signed.set(scalar.sminHi, scalar.sminLo, scalar.smaxHi, scalar.smaxLo);
    this.unsigned.set(scalar.uminHi, scalar.uminLo, scalar.umaxHi, scalar.umaxLo);
    this.signed32.set(scalar.s32Min, scalar.s32Max);
    this.unsigned32.set(scalar.u32MinBits, scalar.u32MaxBits);
    return this;
  }

  forgetBounds32(): void {
    this.signed32.reset();
    this.unsigned32.reset();
  }

  forgetBounds64(): void {
    this.signed.reset();
    this.unsigned.reset();
  }

  /** Makes the low half a constant, and leaves the 64-bit bounds as they are. */
  setLow(value: number): void {
    this.bits.valueLo = value;
    this.bits.maskLo = 0;
    this.signed32.set(value, value);
    this.unsigned32.set(value, value);
  }

  /** Clears the high half, and takes the 64-bit bounds from the 32-bit ones. */
  zeroExtend(): void {
    const { signed, signed32, unsigned32 } = this;
    this.bits.keepLow(-1);
    this.unsigned.set(0, unsigned32.min, 0, unsigned32.max);
    if ((signed32.min | signed32.max) >= 0) signed.set(0, signed32.min, 0, signed32.max);
    else signed.set(0, 0, 0, -1);
  }

  /** The result, which is `original` itself if it says the same. */
  finish(original: Scalar): Scalar {
    const result = this.toScalar();
    return equals(result, original) ? original : result;
  }

  private toScalar(): Scalar {
    const { bits, signed, unsigned, signed32, unsigned32 } = this;
    if (this.isPoint) return constant64(bits.valueHi, bits.valueLo);
    // prettier-ignore
    return new Scalar(
      bits.valueHi, bits.valueLo, bits.maskHi, bits.maskLo,
      signed.minHi, signed.minLo, signed.maxHi, signed.maxLo,
      unsigned.minHi, unsigned.minLo, unsigned.maxHi, unsigned.maxLo,
      signed32.min, signed32.max, unsigned32.min, unsigned32.max,
      false,
    );
  }

  private boundsAre(hi: number, lo: number): boolean {
    const { signed, unsigned, signed32, unsigned32 } = this;
    const high = (signed.minHi ^ hi) | (signed.maxHi ^ hi) | (unsigned.minHi ^ hi) | (unsigned.maxHi ^ hi);
    const low = (signed.minLo ^ lo) | (signed.maxLo ^ lo) | (unsigned.minLo ^ lo) | (unsigned.maxLo ^ lo);
    const low32 = (signed32.min ^ lo) | (signed32.max ^ lo) | (unsigned32.min ^ lo) | (unsigned32.max ^ lo);
    return (high | low | low32) === 0;
  }
}

// No operation runs inside another, so two drafts serve them all.
export const left = new Draft();
export const right = new Draft();
