import type { Draft } from './draft.js';
import { AND, OR } from './operations.js';
import { boundLowByBits } from './sync.js';

/**
 * AND, OR or XOR. The unsigned bounds come from the result's known bits, except that an AND is at most,
 * and an OR at least, either operand. The signed bounds follow the unsigned ones.
 */
export function bitwise(op: number, dst: Draft, src: Draft): void {
  const { valueHi, valueLo, maskHi, maskLo } = src.bits;
  if (op === AND) dst.bits.and(valueHi, valueLo, maskHi, maskLo);
  else if (op === OR) dst.bits.or(valueHi, valueLo, maskHi, maskLo);
  else dst.bits.xor(valueHi, valueLo, maskHi, maskLo);
  bound32(op, dst, src);
  bound64(op, dst, src);
  boundLowByBits(dst);
}

function bound32(op: number, dst: Draft, src: Draft): void {
  const { bits, signed32, unsigned32 } = dst;
  const { min, max } = unsigned32;
  unsigned32.set(bits.valueLo, bits.valueLo | bits.maskLo);
  const isSettled = (bits.maskLo | src.bits.maskLo) === 0;
  if (op === AND && !isSettled) {
    unsigned32.max = max;
    unsigned32.lower(src.unsigned32.max);
  } else if (op === OR && !isSettled) {
    unsigned32.min = min;
    unsigned32.raise(src.unsigned32.min);
  }
  if (unsigned32.holdsInOtherOrder) signed32.set(unsigned32.min, unsigned32.max);
  else signed32.reset();
}

function bound64(op: number, dst: Draft, src: Draft): void {
  const { bits, signed, unsigned } = dst;
  const mostHi = bits.valueHi | bits.maskHi;
  const mostLo = bits.valueLo | bits.maskLo;
  const isSettled = bits.isConstant && src.bits.isConstant;
  if (op === AND && !isSettled) {
    unsigned.set(bits.valueHi, bits.valueLo, unsigned.maxHi, unsigned.maxLo);
    unsigned.lower(src.unsigned.maxHi, src.unsigned.maxLo);
  } else if (op === OR && !isSettled) {
    unsigned.set(unsigned.minHi, unsigned.minLo, mostHi, mostLo);
    unsigned.raise(src.unsigned.minHi, src.unsigned.minLo);
  } else {
    unsigned.set(bits.valueHi, bits.valueLo, mostHi, mostLo);
  }
  if (unsigned.holdsInOtherOrder) signed.copy(unsigned);
  else signed.reset();
}
