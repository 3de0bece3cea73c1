import type { Bounds32, Bounds64 } from './bounds.js';
import { type Draft, left, right } from './draft.js';
import { differenceHi, sumHi } from './int64.js';
import { REFINE32, REFINE64, recall } from './memo.js';
import { JEQ, JGE, JLE, JLT, JNE, JSET, JSGE, JSGT, JSLE, JSLT } from './operations.js';
import type { Scalar } from './scalar.js';
import { syncDraft } from './sync.js';

/**
 * Both operands on one side of `if a op b` (half of `reg_set_min_max`), synced. On a side that cannot
 * happen they may have a `boundsViolation`.
 */
export function refine(
  op: number,
  is32: boolean,
  taken: boolean,
  a: Scalar,
  b: Scalar,
): readonly [Scalar, Scalar] {
  const memo = recall((is32 ? REFINE32 : REFINE64) | op | (taken ? 1 : 0), a, b);
  if (memo.result === undefined) {
    assume(op, is32, taken, left.load(a), right.load(b));
    syncDraft(left);
    syncDraft(right);
    memo.result = left.finish(a);
    memo.second = right.finish(b);
  }
  return [memo.result, memo.second];
}

/** As {@link refine}, for a register compared with itself: it takes what both operands learn. */
export function refineSelf(op: number, is32: boolean, taken: boolean, scalar: Scalar): Scalar {
  assume(op, is32, taken, left.load(scalar), left);
  syncDraft(left);
  syncDraft(left);
  return left.finish(scalar);
}

/** Narrows both drafts by the outcome of `if a op b`. */
export function assume(op: number, is32: boolean, taken: boolean, a: Draft, b: Draft): void {
  if (op === JEQ || op === JNE) {
    if (taken === (op === JEQ)) assumeEqual(is32, a, b);
    else if (isConstant(is32, b)) assumeDifferent(is32, a, b);
    else if (isConstant(is32, a)) assumeDifferent(is32, b, a);
  } else if (op === JSET) {
    if (isConstant(is32, b)) assumeTest(is32, taken, a, b);
    else if (isConstant(is32, a)) assumeTest(is32, taken, b, a);
  } else {
    const isSigned = op === JSGT || op === JSGE || op === JSLT || op === JSLE;
    const isAscending = taken === (op === JLT || op === JLE || op === JSLT || op === JSLE);
    const gap = taken === (op === JGE || op === JLE || op === JSGE || op === JSLE) ? 0 : 1;
    const lesser = isAscending ? a : b;
    const greater = isAscending ? b : a;
    if (is32 && isSigned) order32(lesser.signed32, greater.signed32, gap);
    else if (is32) order32(lesser.unsigned32, greater.unsigned32, gap);
    else if (isSigned) order64(lesser.signed, greater.signed, gap);
    else order64(lesser.unsigned, greater.unsigned, gap);
  }
}

function isConstant(is32: boolean, { bits }: Draft): boolean {
  return is32 ? bits.maskLo === 0 : bits.isConstant;
}

function order32(lesser: Bounds32, greater: Bounds32, gap: number): void {
  lesser.lower((greater.max - gap) | 0);
  greater.raise((lesser.min + gap) | 0);
}

function order64(lesser: Bounds64, greater: Bounds64, gap: number): void {
  lesser.lower(differenceHi(greater.maxHi, greater.maxLo, 0, gap), (greater.maxLo - gap) | 0);
  greater.raise(sumHi(lesser.minHi, lesser.minLo, 0, gap), (lesser.minLo + gap) | 0);
}

function assumeEqual(is32: boolean, a: Draft, b: Draft): void {
  learnFrom(is32, a, b);
  learnFrom(is32, b, a);
}

function learnFrom(is32: boolean, draft: Draft, other: Draft): void {
  draft.bits.learnLow(other.bits.valueLo, other.bits.maskLo);
  if (is32) {
    draft.signed32.narrow(other.signed32.min, other.signed32.max);
    draft.unsigned32.narrow(other.unsigned32.min, other.unsigned32.max);
  } else {
    draft.bits.learnHigh(other.bits.valueHi, other.bits.maskHi);
    draft.signed.narrow(other.signed);
    draft.unsigned.narrow(other.unsigned);
  }
}

function assumeDifferent(is32: boolean, draft: Draft, constant: Draft): void {
  const { valueHi, valueLo } = constant.bits;
  if (is32) {
    draft.signed32.exclude(valueLo);
    draft.unsigned32.exclude(valueLo);
  } else {
    draft.signed.exclude(valueHi, valueLo);
    draft.unsigned.exclude(valueHi, valueLo);
  }
}

/** A failed test clears every tested bit; a passed one tells something only if it tested one bit. */
function assumeTest(is32: boolean, passed: boolean, draft: Draft, constant: Draft): void {
  const hi = is32 ? 0 : constant.bits.valueHi;
  const lo = constant.bits.valueLo;
  if (passed) {
    const either = hi | lo;
    if ((hi === 0 || lo === 0) && (either & (either - 1)) === 0) draft.bits.or(hi, lo, 0, 0);
    return;
  }
  // The old bounds could contradict the new bits, so the kernel derives all of them again.
  draft.forgetBounds32();
  draft.forgetBounds64();
  draft.bits.and(~hi, ~lo, 0, 0);
}
