import {
  differenceHi,
  productHi,
  shiftLeftHi,
  shiftLeftLo,
  shiftRightHi,
  shiftRightLo,
  smear,
  sumHi,
} from './int64.js';

/** The kernel's `tnum`, changed in place: a bit set in the mask is unknown, and clear in the value. */
export class KnownBits {
  valueHi = 0;
  valueLo = 0;
  maskHi = 0;
  maskLo = 0;

  get isConstant(): boolean {
    return (this.maskHi | this.maskLo) === 0;
  }

  set(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    this.valueHi = valueHi & ~maskHi;
    this.valueLo = valueLo & ~maskLo;
    this.maskHi = maskHi;
    this.maskLo = maskLo;
  }

  /** Keeps the bits of `lowMask` and makes all others zero. */
  keepLow(lowMask: number): void {
    this.set(0, this.valueLo & lowMask, 0, this.maskLo & lowMask);
  }

  /** Adds what is known of the low half. Where the two disagree, a one wins. */
  learnLow(value: number, mask: number): void {
    this.maskLo &= mask;
    this.valueLo = (this.valueLo | value) & ~this.maskLo;
  }

  learnHigh(value: number, mask: number): void {
    this.maskHi &= mask;
    this.valueHi = (this.valueHi | value) & ~this.maskHi;
  }

  /** Learns the leading bits that both ends of a range of low halves share. */
  learnLowRange(min: number, max: number): void {
    const varying = smear(min ^ max);
    this.learnLow(min & ~varying, varying);
  }

  /** Learns the leading bits that both ends of a range share. */
  learnRange(minHi: number, minLo: number, maxHi: number, maxLo: number): void {
    const varying = smear(minHi ^ maxHi);
    this.learnHigh(minHi & ~varying, varying);
    if (varying === 0) this.learnLowRange(minLo, maxLo);
  }

  /** A carry is unknown wherever the least and the greatest sum differ. */
  add(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    const leastHi = sumHi(this.valueHi, this.valueLo, valueHi, valueLo);
    const leastLo = (this.valueLo + valueLo) | 0;
    const mostHi = sumHi(
      this.valueHi | this.maskHi,
      this.valueLo | this.maskLo,
      valueHi | maskHi,
      valueLo | maskLo,
    );
    const mostLo = ((this.valueLo | this.maskLo) + (valueLo | maskLo)) | 0;
    this.set(
      leastHi,
      leastLo,
      (leastHi ^ mostHi) | this.maskHi | maskHi,
      (leastLo ^ mostLo) | this.maskLo | maskLo,
    );
  }

  subtract(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    const leastHi = differenceHi(this.valueHi, this.valueLo, valueHi | maskHi, valueLo | maskLo);
    const leastLo = (this.valueLo - (valueLo | maskLo)) | 0;
    const mostHi = differenceHi(this.valueHi | this.maskHi, this.valueLo | this.maskLo, valueHi, valueLo);
    const mostLo = ((this.valueLo | this.maskLo) - valueLo) | 0;
    this.set(
      differenceHi(this.valueHi, this.valueLo, valueHi, valueLo),
      this.valueLo - valueLo,
      (leastHi ^ mostHi) | this.maskHi | maskHi,
      (leastLo ^ mostLo) | this.maskLo | maskLo,
    );
  }

  /** Long multiplication: the product of the values, plus the uncertain part of each row. */
  multiply(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    const { valueHi: onesHi, valueLo: onesLo, maskHi: unknownHi, maskLo: unknownLo } = this;
    this.set(0, 0, 0, 0);
    for (let bit = 0; bit < 64; bit++) {
      const isUnknown = ((bit < 32 ? unknownLo : unknownHi) >> bit) & 1;
      const isOne = ((bit < 32 ? onesLo : onesHi) >> bit) & 1;
      if ((isUnknown | isOne) === 0) continue;
      const rowHi = isUnknown ? valueHi | maskHi : maskHi;
      const rowLo = isUnknown ? valueLo | maskLo : maskLo;
      this.add(0, 0, shiftLeftHi(rowHi, rowLo, bit), shiftLeftLo(rowLo, bit));
    }
    this.add(productHi(onesHi, onesLo, valueHi, valueLo), Math.imul(onesLo, valueLo), 0, 0);
  }

  and(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    const onesHi = this.valueHi & valueHi;
    const onesLo = this.valueLo & valueLo;
    const possibleHi = (this.valueHi | this.maskHi) & (valueHi | maskHi);
    const possibleLo = (this.valueLo | this.maskLo) & (valueLo | maskLo);
    this.set(onesHi, onesLo, possibleHi & ~onesHi, possibleLo & ~onesLo);
  }

  or(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    const onesHi = this.valueHi | valueHi;
    const onesLo = this.valueLo | valueLo;
    this.set(onesHi, onesLo, (this.maskHi | maskHi) & ~onesHi, (this.maskLo | maskLo) & ~onesLo);
  }

  xor(valueHi: number, valueLo: number, maskHi: number, maskLo: number): void {
    this.set(this.valueHi ^ valueHi, this.valueLo ^ valueLo, this.maskHi | maskHi, this.maskLo | maskLo);
  }

  shiftLeft(count: number): void {
    this.set(
      shiftLeftHi(this.valueHi, this.valueLo, count),
      shiftLeftLo(this.valueLo, count),
      shiftLeftHi(this.maskHi, this.maskLo, count),
      shiftLeftLo(this.maskLo, count),
    );
  }

  shiftRight(count: number, signed: boolean): void {
    this.set(
      shiftRightHi(this.valueHi, count, signed),
      shiftRightLo(this.valueHi, this.valueLo, count, signed),
      shiftRightHi(this.maskHi, count, signed),
      shiftRightLo(this.maskHi, this.maskLo, count, signed),
    );
  }
}
