import {
  INT32_MAX,
  INT32_MIN,
  bigHi,
  bigLo,
  highHalf,
  toSignedBig,
  toSignedNumber,
  toUnsignedBig,
  toUnsignedNumber,
} from './int64.js';

/** A scalar's fields without rounding. `value` and `mask` are unsigned. */
export interface ExactScalar {
  readonly value: bigint;
  readonly mask: bigint;
  readonly smin: bigint;
  readonly smax: bigint;
  readonly umin: bigint;
  readonly umax: bigint;
  readonly s32Min: bigint;
  readonly s32Max: bigint;
  readonly u32Min: bigint;
  readonly u32Max: bigint;
}

/**
 * What is known of a 64-bit value: its known bits, and signed and unsigned bounds on the whole and on
 * the low half. It is a scalar register's value or a pointer's variable offset.
 *
 * Every stored number is a signed int32, the unsigned bounds too. The halves are for `domain/` alone.
 */
export class Scalar {
  /** Every bit is known. */
  readonly isConstant: boolean;
  /** A constant whose bounds all agree with it, as they do except on a path that cannot happen. */
  readonly isPoint: boolean;

  constructor(
    readonly valueHi: number,
    /** The low half of the known bits' value, signed. */
    readonly low: number,
    readonly maskHi: number,
    readonly maskLo: number,
    readonly sminHi: number,
    readonly sminLo: number,
    readonly smaxHi: number,
    readonly smaxLo: number,
    readonly uminHi: number,
    readonly uminLo: number,
    readonly umaxHi: number,
    readonly umaxLo: number,
    readonly s32Min: number,
    readonly s32Max: number,
    readonly u32MinBits: number,
    readonly u32MaxBits: number,
    isPoint: boolean,
  ) {
    this.isConstant = (maskHi | maskLo) === 0;
    this.isPoint = isPoint;
  }

  /** Every bit of the low half is known. */
  get isConstant32(): boolean {
    return this.maskLo === 0;
  }

  get isZero(): boolean {
    return this.isConstant && (this.valueHi | this.low) === 0;
  }

  /** No bit is known, though there may be bounds. */
  get hasUnknownBits(): boolean {
    return (this.maskHi & this.maskLo) === -1;
  }

  /** No bit is known and there are no bounds. */
  get isUnknown(): boolean {
    return equals(this, UNKNOWN);
  }

  /** `smin` is above the least 64-bit integer, which the rounded number cannot tell. */
  get hasSignedMin(): boolean {
    return this.sminHi !== INT32_MIN || this.sminLo !== 0;
  }

  /** `smax` is below the greatest 64-bit integer. */
  get hasSignedMax(): boolean {
    return this.smaxHi !== INT32_MAX || this.smaxLo !== -1;
  }

  /** The known bits' value. Like the 64-bit bounds, it is rounded past 2^53. */
  get signedValue(): number {
    return toSignedNumber(this.valueHi, this.low);
  }

  get unsignedValue(): number {
    return toUnsignedNumber(this.valueHi, this.low);
  }

  get smin(): number {
    return toSignedNumber(this.sminHi, this.sminLo);
  }

  get smax(): number {
    return toSignedNumber(this.smaxHi, this.smaxLo);
  }

  get umin(): number {
    return toUnsignedNumber(this.uminHi, this.uminLo);
  }

  get umax(): number {
    return toUnsignedNumber(this.umaxHi, this.umaxLo);
  }

  get u32Min(): number {
    return this.u32MinBits >>> 0;
  }

  get u32Max(): number {
    return this.u32MaxBits >>> 0;
  }

  /** The bits that the greatest value needs (`get_reg_width`). */
  get width(): number {
    return this.umaxHi === 0 ? 32 - Math.clz32(this.umaxLo) : 64 - Math.clz32(this.umaxHi);
  }

  exact(): ExactScalar {
    return {
      value: toUnsignedBig(this.valueHi, this.low),
      mask: toUnsignedBig(this.maskHi, this.maskLo),
      smin: toSignedBig(this.sminHi, this.sminLo),
      smax: toSignedBig(this.smaxHi, this.smaxLo),
      umin: toUnsignedBig(this.uminHi, this.uminLo),
      umax: toUnsignedBig(this.umaxHi, this.umaxLo),
      s32Min: BigInt(this.s32Min),
      s32Max: BigInt(this.s32Max),
      u32Min: BigInt(this.u32Min),
      u32Max: BigInt(this.u32Max),
    };
  }
}

/** Known bits and no bounds. */
export function unbounded(valueHi: number, valueLo: number, maskHi: number, maskLo: number): Scalar {
  // prettier-ignore
  return new Scalar(
    valueHi, valueLo, maskHi, maskLo,
    INT32_MIN, 0, INT32_MAX, -1,
    0, 0, -1, -1,
    INT32_MIN, INT32_MAX, 0, -1,
    false,
  );
}

function point(hi: number, lo: number): Scalar {
  return new Scalar(hi, lo, 0, 0, hi, lo, hi, lo, hi, lo, hi, lo, lo, lo, lo, lo, true);
}

const INTERNED_MIN = -1024;
const INTERNED_END = 4096;
const interned = new Array<Scalar | undefined>(INTERNED_END - INTERNED_MIN).fill(undefined);

/** The constant with these halves, each signed or unsigned. */
export function constant64(hi: number, lo: number): Scalar {
  hi |= 0;
  lo |= 0;
  if (lo < INTERNED_MIN || lo >= INTERNED_END || hi !== lo >> 31) return point(hi, lo);
  return (interned[lo - INTERNED_MIN] ??= point(hi, lo));
}

/** Any safe integer, sign-extended. */
export function constant(value: number): Scalar {
  const lo = value | 0;
  return constant64(lo === value ? lo >> 31 : highHalf(value), lo);
}

/** The low 64 bits of `value`. */
export function constantBig(value: bigint): Scalar {
  return constant64(bigHi(value), bigLo(value));
}

export const UNKNOWN = unbounded(0, 0, -1, -1);
export const ZERO = constant(0);

export function bitsEqual(a: Scalar, b: Scalar): boolean {
  return a.low === b.low && a.maskLo === b.maskLo && a.valueHi === b.valueHi && a.maskHi === b.maskHi;
}

/** The same known bits and the same bounds. */
export function equals(a: Scalar, b: Scalar): boolean {
  if (a === b) return true;
  if (a.isPoint || b.isPoint) return a.low === b.low && a.valueHi === b.valueHi && a.isPoint === b.isPoint;
  return (
    a.umaxLo === b.umaxLo &&
    a.uminLo === b.uminLo &&
    bitsEqual(a, b) &&
    a.umaxHi === b.umaxHi &&
    a.uminHi === b.uminHi &&
    a.sminLo === b.sminLo &&
    a.sminHi === b.sminHi &&
    a.smaxLo === b.smaxLo &&
    a.smaxHi === b.smaxHi &&
    a.s32Min === b.s32Min &&
    a.s32Max === b.s32Max &&
    a.u32MinBits === b.u32MinBits &&
    a.u32MaxBits === b.u32MaxBits
  );
}
