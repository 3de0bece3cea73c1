import { bitwise } from './bitwise.js';
import { type Draft, left, right } from './draft.js';
import {
  differenceHi,
  productHi,
  shiftLeftHi,
  shiftLeftLo,
  shiftRightHi,
  shiftRightLo,
  sumHi,
} from './int64.js';
import { ALU32, ALU64, recall } from './memo.js';
import { ADD, AND, ARSH, LSH, MUL, OR, RSH, SUB, XOR } from './operations.js';
import { type Scalar, UNKNOWN, ZERO, constant, constant64 } from './scalar.js';
import { shiftLeft32, shiftLeft64, shiftRight32, shiftRight64 } from './shifts.js';
import { syncDraft } from './sync.js';

/**
 * Whether the kernel tracks the result. It does not for division, modulo, negation, byte swaps and
 * shifts by anything but a constant in range: it makes a new unknown register, which also is not precise.
 */
export function isComputable(op: number, is64: boolean, src: Scalar): boolean {
  switch (op) {
    case ADD:
    case SUB:
    case AND:
    case OR:
    case XOR:
    case MUL:
      return true;
    case LSH:
    case RSH:
    case ARSH:
      return src.umax < (is64 ? 64 : 32) && (src.isPoint || isFixedCount(is64, src));
    default:
      return false;
  }
}

function isFixedCount(is64: boolean, count: Scalar): boolean {
  return is64
    ? count.isConstant && count.smin === count.smax && count.umin === count.umax
    : count.isConstant32 && count.s32Min === count.s32Max && count.u32Min === count.u32Max;
}

/**
 * `dst op= src` (`adjust_scalar_min_max_vals`), zero-extended if 32-bit, and synced. What is not
 * {@link isComputable} gives `UNKNOWN`, in all 64 bits even for a 32-bit operation.
 */
export function alu(op: number, is64: boolean, dst: Scalar, src: Scalar): Scalar {
  if (!isComputable(op, is64, src)) return UNKNOWN;
  if (!dst.isPoint || !src.isPoint) {
    return (recall((is64 ? ALU64 : ALU32) | op, dst, src).result ??= aluOnRanges(op, is64, dst, src));
  }
  return is64
    ? fold64(op, dst.valueHi, dst.low, src.valueHi, src.low)
    : constant64(0, fold32(op, dst.low, src.low));
}

function fold32(op: number, a: number, b: number): number {
  switch (op) {
    case ADD:
      return (a + b) | 0;
    case SUB:
      return (a - b) | 0;
    case AND:
      return a & b;
    case OR:
      return a | b;
    case XOR:
      return a ^ b;
    case MUL:
      return Math.imul(a, b);
    case LSH:
      return a << b;
    default:
      return shiftRightHi(a, b, op === ARSH);
  }
}

function fold64(op: number, aHi: number, aLo: number, bHi: number, bLo: number): Scalar {
  switch (op) {
    case ADD:
      return constant64(sumHi(aHi, aLo, bHi, bLo), (aLo + bLo) | 0);
    case SUB:
      return constant64(differenceHi(aHi, aLo, bHi, bLo), (aLo - bLo) | 0);
    case MUL:
      return constant64(productHi(aHi, aLo, bHi, bLo), Math.imul(aLo, bLo));
    case LSH:
      return constant64(shiftLeftHi(aHi, aLo, bLo), shiftLeftLo(aLo, bLo));
    case RSH:
    case ARSH:
      return constant64(shiftRightHi(aHi, bLo, op === ARSH), shiftRightLo(aHi, aLo, bLo, op === ARSH));
    default:
      return constant64(fold32(op, aHi, bHi), fold32(op, aLo, bLo));
  }
}

/** The general case of {@link alu}, for a computable operation. */
export function aluOnRanges(op: number, is64: boolean, dst: Scalar, src: Scalar): Scalar {
  left.load(dst);
  right.load(src);
  switch (op) {
    case ADD:
      add(left, right);
      break;
    case SUB:
      subtract(left, right);
      break;
    case MUL:
      multiply(left, right);
      break;
    case LSH:
      if (is64) shiftLeft64(left, src.uminLo);
      else shiftLeft32(left, src.u32MinBits);
      break;
    case RSH:
    case ARSH:
      if (is64) shiftRight64(left, src.uminLo, op === ARSH);
      else shiftRight32(left, src.u32MinBits, op === ARSH);
      break;
    default:
      bitwise(op, left, right);
  }
  if (!is64) left.zeroExtend();
  syncDraft(left);
  return left.finish(dst);
}

export function add(dst: Draft, src: Draft): void {
  dst.bits.add(src.bits.valueHi, src.bits.valueLo, src.bits.maskHi, src.bits.maskLo);
  dst.signed.add(src.signed);
  dst.unsigned.add(src.unsigned);
  dst.signed32.add(src.signed32);
  dst.unsigned32.add(src.unsigned32);
}

export function subtract(dst: Draft, src: Draft): void {
  dst.bits.subtract(src.bits.valueHi, src.bits.valueLo, src.bits.maskHi, src.bits.maskLo);
  dst.signed.subtract(src.signed);
  dst.unsigned.subtract(src.unsigned);
  dst.signed32.subtract(src.signed32);
  dst.unsigned32.subtract(src.unsigned32);
}

/** Bounds survive only if neither factor is negative or wider than half the result. */
function multiply(dst: Draft, src: Draft): void {
  const { signed, unsigned, signed32, unsigned32 } = dst;
  dst.bits.multiply(src.bits.valueHi, src.bits.valueLo, src.bits.maskHi, src.bits.maskLo);

  if ((signed32.min | src.signed32.min) < 0 || (unsigned32.max | src.unsigned32.max) >>> 16 !== 0) {
    dst.forgetBounds32();
  } else {
    unsigned32.set(
      Math.imul(unsigned32.min, src.unsigned32.min),
      Math.imul(unsigned32.max, src.unsigned32.max),
    );
    if (unsigned32.max < 0) signed32.reset();
    else signed32.set(unsigned32.min, unsigned32.max);
  }

  const by = src.unsigned;
  if ((signed.minHi | src.signed.minHi) < 0 || (unsigned.maxHi | by.maxHi) !== 0) {
    dst.forgetBounds64();
  } else {
    unsigned.set(
      productHi(unsigned.minHi, unsigned.minLo, by.minHi, by.minLo),
      Math.imul(unsigned.minLo, by.minLo),
      productHi(0, unsigned.maxLo, 0, by.maxLo),
      Math.imul(unsigned.maxLo, by.maxLo),
    );
    if (unsigned.maxHi < 0) signed.reset();
    else signed.copy(unsigned);
  }
}

/** The two cases of a value that is either no bits or all bits. */
export interface SignMaskCases {
  readonly zero: Scalar;
  readonly allOnes: Scalar;
  /** The whole value is split, not just its low half; each case is then a new constant, with no id. */
  readonly is64: boolean;
}

/**
 * Before an AND or OR with a constant, the kernel explores a destination in [-1, 0] as two paths
 * (`maybe_fork_scalars`): `zero` is queued to run the instruction again, and `allOnes` goes on. Not synced.
 */
export function splitSignMask(scalar: Scalar): SignMaskCases | undefined {
  if (scalar.smaxLo === 0 && scalar.smaxHi === 0 && scalar.smin === -1)
    return { zero: ZERO, allOnes: constant(-1), is64: true };
  if (scalar.s32Min !== -1 || scalar.s32Max !== 0) return undefined;
  return { zero: withLow(scalar, 0), allOnes: withLow(scalar, -1), is64: false };
}

function withLow(scalar: Scalar, value: number): Scalar {
  left.load(scalar).setLow(value);
  return left.finish(scalar);
}
