import { below32, below64, less64 } from './int64.js';
import { JEQ, JGE, JGT, JLE, JLT, JNE, JSET, JSGE, JSGT, JSLE, JSLT } from './operations.js';
import type { Scalar } from './scalar.js';

/** The jump that means the same with its operands swapped. */
export function flipJump(op: number): number {
  switch (op) {
    case JGT:
      return JLT;
    case JLT:
      return JGT;
    case JGE:
      return JLE;
    case JLE:
      return JGE;
    case JSGT:
      return JSLT;
    case JSLT:
      return JSGT;
    case JSGE:
      return JSLE;
    case JSLE:
      return JSGE;
    default:
      return op;
  }
}

/** Whether `if a op b` always jumps, never does, or (undefined) may go either way (`is_scalar_branch_taken`). */
export function branchTaken(op: number, is32: boolean, a: Scalar, b: Scalar): boolean | undefined {
  switch (op) {
    case JEQ:
      return areEqual(is32, a, b);
    case JNE: {
      const equal = areEqual(is32, a, b);
      return equal === undefined ? undefined : !equal;
    }
    case JGT:
      return decide(alwaysBelow(is32, b, a), maybeBelow(is32, b, a));
    case JLT:
      return decide(alwaysBelow(is32, a, b), maybeBelow(is32, a, b));
    case JGE:
      return decide(!maybeBelow(is32, a, b), !alwaysBelow(is32, a, b));
    case JLE:
      return decide(!maybeBelow(is32, b, a), !alwaysBelow(is32, b, a));
    case JSGT:
      return decide(alwaysLess(is32, b, a), maybeLess(is32, b, a));
    case JSLT:
      return decide(alwaysLess(is32, a, b), maybeLess(is32, a, b));
    case JSGE:
      return decide(!maybeLess(is32, a, b), !alwaysLess(is32, a, b));
    case JSLE:
      return decide(!maybeLess(is32, b, a), !alwaysLess(is32, b, a));
    case JSET:
      return shareBit(is32, a, b);
    default:
      return undefined;
  }
}

function decide(always: boolean, maybe: boolean): boolean | undefined {
  if (always) return true;
  return maybe ? undefined : false;
}

function alwaysBelow(is32: boolean, a: Scalar, b: Scalar): boolean {
  return is32 ? below32(a.u32MaxBits, b.u32MinBits) : below64(a.umaxHi, a.umaxLo, b.uminHi, b.uminLo);
}

function maybeBelow(is32: boolean, a: Scalar, b: Scalar): boolean {
  return is32 ? below32(a.u32MinBits, b.u32MaxBits) : below64(a.uminHi, a.uminLo, b.umaxHi, b.umaxLo);
}

function alwaysLess(is32: boolean, a: Scalar, b: Scalar): boolean {
  return is32 ? a.s32Max < b.s32Min : less64(a.smaxHi, a.smaxLo, b.sminHi, b.sminLo);
}

function maybeLess(is32: boolean, a: Scalar, b: Scalar): boolean {
  return is32 ? a.s32Min < b.s32Max : less64(a.sminHi, a.sminLo, b.smaxHi, b.smaxLo);
}

function areApart(is32: boolean, a: Scalar, b: Scalar): boolean {
  return (
    alwaysBelow(is32, a, b) || alwaysBelow(is32, b, a) || alwaysLess(is32, a, b) || alwaysLess(is32, b, a)
  );
}

function areEqual(is32: boolean, a: Scalar, b: Scalar): boolean | undefined {
  const unknownLo = a.maskLo | b.maskLo;
  const unknownHi = is32 ? 0 : a.maskHi | b.maskHi;
  if (((a.low ^ b.low) & ~unknownLo) !== 0) return false;
  if (!is32 && ((a.valueHi ^ b.valueHi) & ~unknownHi) !== 0) return false;
  if ((unknownLo | unknownHi) === 0) return true;
  return areApart(true, a, b) || (!is32 && areApart(false, a, b)) ? false : undefined;
}

function shareBit(is32: boolean, a: Scalar, b: Scalar): boolean | undefined {
  if (is32 ? !a.isConstant32 && !b.isConstant32 : !a.isConstant && !b.isConstant) return undefined;
  const high = is32 ? 0 : -1;
  if (((a.low & b.low) | (a.valueHi & b.valueHi & high)) !== 0) return true;
  const possibleLo = (a.low | a.maskLo) & (b.low | b.maskLo);
  const possibleHi = (a.valueHi | a.maskHi) & (b.valueHi | b.maskHi) & high;
  return (possibleLo | possibleHi) === 0 ? false : undefined;
}
