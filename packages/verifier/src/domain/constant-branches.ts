// Without `comparesRanges`, a jump is decided, and narrows an operand, only against a constant.
import { branchTaken, flipJump } from './branches.js';
import { type Draft, left, right } from './draft.js';
import { JEQ, JNE } from './operations.js';
import { assume } from './refine.js';
import { constant64, type Scalar } from './scalar.js';
import { lowFromWhole, wholeFromLow } from './separate-widths.js';
import { syncDraft } from './sync.js';

function constantOf(is32: boolean, scalar: Scalar): Scalar | undefined {
  if (scalar.isPoint) return scalar;
  return (is32 ? scalar.isConstant32 : scalar.isConstant)
    ? constant64(scalar.valueHi, scalar.low)
    : undefined;
}

/** As `branchTaken`. Only the second operand counts as the constant, and only a constant can equal it. */
export function branchTakenByConstant(op: number, is32: boolean, a: Scalar, b: Scalar): boolean | undefined {
  const limit = constantOf(is32, b);
  const tested = op === JEQ || op === JNE ? constantOf(is32, a) : a;
  return limit && tested && branchTaken(op, is32, tested, limit);
}

function narrowed(op: number, is32: boolean, taken: boolean, scalar: Scalar, limit: Scalar): Scalar {
  left.load(scalar);
  if (op !== JEQ && op !== JNE) assume(op, is32, taken, left, right.load(limit));
  else if (taken === (op === JEQ)) {
    if (is32) left.setLow(limit.low);
    else left.load(limit);
  }
  if (is32) wholeFromLow(left);
  else lowFromWhole(left);
  syncDraft(left);
  return left.finish(scalar);
}

function intersect(draft: Draft, other: Scalar): void {
  draft.bits.learnLow(other.low, other.maskLo);
  draft.bits.learnHigh(other.valueHi, other.maskHi);
  draft.signed.narrow(right.load(other).signed);
  draft.unsigned.narrow(right.unsigned);
  syncDraft(draft);
}

function equated(scalar: Scalar, other: Scalar): Scalar {
  intersect(left.load(scalar), other);
  return left.finish(scalar);
}

/** As `refine`. Two ranges learn from each other only by being equal in all 64 bits. */
export function refineByConstant(
  op: number,
  is32: boolean,
  taken: boolean,
  a: Scalar,
  b: Scalar,
): readonly [Scalar, Scalar] {
  const second = constantOf(is32, b);
  if (second) return [narrowed(op, is32, taken, a, second), b];
  const first = constantOf(is32, a);
  if (first) return [a, narrowed(flipJump(op), is32, taken, b, first)];
  return !is32 && op === (taken ? JEQ : JNE) ? [equated(a, b), equated(b, a)] : [a, b];
}
