import { INT32_MAX, INT32_MIN, below32, differenceHi, less64, sumHi } from './int64.js';

/**
 * How bounds are ordered. XORed into a word (or its high half), it turns that order into the signed one,
 * so one class serves both.
 */
export const SIGNED = 0;
export const UNSIGNED = INT32_MIN;

/** Inclusive bounds on the low half, changed in place. They cross on a path that cannot happen. */
export class Bounds32 {
  min = 0;
  max = 0;

  constructor(private readonly order: number) {}

  /** The same two ends make a range in the other order too. */
  get holdsInOtherOrder(): boolean {
    const other = this.order ^ INT32_MIN;
    return (this.min ^ other) <= (this.max ^ other);
  }

  set(min: number, max: number): void {
    this.min = min;
    this.max = max;
  }

  reset(): void {
    this.min = INT32_MIN ^ this.order;
    this.max = INT32_MAX ^ this.order;
  }

  raise(min: number): void {
    if ((min ^ this.order) > (this.min ^ this.order)) this.min = min;
  }

  lower(max: number): void {
    if ((max ^ this.order) < (this.max ^ this.order)) this.max = max;
  }

  narrow(min: number, max: number): void {
    const { order } = this;
    if ((min ^ order) > (this.min ^ order)) this.min = min;
    if ((max ^ order) < (this.max ^ order)) this.max = max;
  }

  /** Steps an end off `value`. */
  exclude(value: number): void {
    if (this.min === value) this.min = (value + 1) | 0;
    if (this.max === value) this.max = (value - 1) | 0;
  }

  /** Gives up the bounds if either end overflows. */
  add(other: Bounds32): void {
    const min = (this.min + other.min) | 0;
    const max = (this.max + other.max) | 0;
    const overflows =
      this.order === SIGNED
        ? (((this.min ^ min) & (other.min ^ min)) | ((this.max ^ max) & (other.max ^ max))) < 0
        : below32(min, this.min) || below32(max, this.max);
    if (overflows) this.reset();
    else this.set(min, max);
  }

  subtract(other: Bounds32): void {
    const min = (this.min - other.max) | 0;
    const max = (this.max - other.min) | 0;
    const overflows =
      this.order === SIGNED
        ? (((this.min ^ other.max) & (this.min ^ min)) | ((this.max ^ other.min) & (this.max ^ max))) < 0
        : below32(this.min, other.max);
    if (overflows) this.reset();
    else this.set(min, max);
  }
}

/** Inclusive bounds on all 64 bits, with the operations of {@link Bounds32}. */
export class Bounds64 {
  minHi = 0;
  minLo = 0;
  maxHi = 0;
  maxLo = 0;

  constructor(private readonly order: number) {}

  get isEmpty(): boolean {
    return less64(this.maxHi ^ this.order, this.maxLo, this.minHi ^ this.order, this.minLo);
  }

  get isSingle(): boolean {
    return this.minLo === this.maxLo && this.minHi === this.maxHi;
  }

  get holdsInOtherOrder(): boolean {
    const other = this.order ^ INT32_MIN;
    return !less64(this.maxHi ^ other, this.maxLo, this.minHi ^ other, this.minLo);
  }

  set(minHi: number, minLo: number, maxHi: number, maxLo: number): void {
    this.minHi = minHi;
    this.minLo = minLo;
    this.maxHi = maxHi;
    this.maxLo = maxLo;
  }

  /** Sets both ends to sign-extended int32s. */
  setExtended(min: number, max: number): void {
    this.set(min >> 31, min, max >> 31, max);
  }

  copy(other: Bounds64): void {
    this.set(other.minHi, other.minLo, other.maxHi, other.maxLo);
  }

  reset(): void {
    this.set(INT32_MIN ^ this.order, 0, INT32_MAX ^ this.order, -1);
  }

  raise(hi: number, lo: number): void {
    if (!less64(this.minHi ^ this.order, this.minLo, hi ^ this.order, lo)) return;
    this.minHi = hi;
    this.minLo = lo;
  }

  lower(hi: number, lo: number): void {
    if (!less64(hi ^ this.order, lo, this.maxHi ^ this.order, this.maxLo)) return;
    this.maxHi = hi;
    this.maxLo = lo;
  }

  narrow(other: Bounds64): void {
    this.raise(other.minHi, other.minLo);
    this.lower(other.maxHi, other.maxLo);
  }

  /** Narrows each end's low half, given unsigned bounds on every value's low half. */
  narrowLow({ min, max }: Bounds32): void {
    if (below32(this.minLo, min)) this.minLo = min;
    if (below32(max, this.maxLo)) this.maxLo = max;
  }

  exclude(hi: number, lo: number): void {
    if (this.minLo === lo && this.minHi === hi)
      this.set(sumHi(hi, lo, 0, 1), (lo + 1) | 0, this.maxHi, this.maxLo);
    if (this.maxLo === lo && this.maxHi === hi)
      this.set(this.minHi, this.minLo, differenceHi(hi, lo, 0, 1), (lo - 1) | 0);
  }

  add(other: Bounds64): void {
    const minHi = sumHi(this.minHi, this.minLo, other.minHi, other.minLo);
    const maxHi = sumHi(this.maxHi, this.maxLo, other.maxHi, other.maxLo);
    if (
      this.sumOverflows(this.minHi, other.minHi, minHi) ||
      this.sumOverflows(this.maxHi, other.maxHi, maxHi)
    )
      this.reset();
    else this.set(minHi, (this.minLo + other.minLo) | 0, maxHi, (this.maxLo + other.maxLo) | 0);
  }

  subtract(other: Bounds64): void {
    const minHi = differenceHi(this.minHi, this.minLo, other.maxHi, other.maxLo);
    const maxHi = differenceHi(this.maxHi, this.maxLo, other.minHi, other.minLo);
    // A difference overflows exactly when adding the subtrahend back does.
    const overflows =
      this.sumOverflows(minHi, other.maxHi, this.minHi) ||
      (this.order === SIGNED && this.sumOverflows(maxHi, other.minHi, this.maxHi));
    if (overflows) this.reset();
    else this.set(minHi, (this.minLo - other.maxLo) | 0, maxHi, (this.maxLo - other.minLo) | 0);
  }

  /** The top bits of the operands and of the sum tell. */
  private sumOverflows(a: number, b: number, sum: number): boolean {
    return (this.order === SIGNED ? (a ^ sum) & (b ^ sum) : (a & b) | ((a | b) & ~sum)) < 0;
  }
}
