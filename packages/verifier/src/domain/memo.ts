import { type Scalar, ZERO, equals } from './scalar.js';

// Paths and loop iterations repeat the same few operations on the same few values. A look-up is several
// times cheaper than the operation, and most of all before the engine has compiled it.

/** Kinds of question. The low byte of a question is left for its operation code or size. */
export const ALU32 = 0x100;
export const ALU64 = 0x200;
export const SYNC = 0x300;
export const TRUNCATE = 0x400;
export const LOW_HALF = 0x500;
export const ADD_OFFSET = 0x600;
export const KEEP_OFFSET = 0x700;
export const REFINE32 = 0x800;
export const REFINE64 = 0x900;

export interface Memo {
  question: number;
  a: Scalar;
  b: Scalar;
  /** What `a` becomes; undefined until the caller fills it in. */
  result: Scalar | undefined;
  /** What `b` becomes, for a question that changes both. */
  second: Scalar;
}

const SLOT_BITS = 11;
const slots = new Array<Memo | undefined>(1 << SLOT_BITS).fill(undefined);

function mix(seed: number, scalar: Scalar): number {
  const low = Math.imul(seed ^ scalar.umaxLo, 0x2c1b_3c6d) ^ scalar.uminLo ^ (scalar.maskLo << 9);
  return Math.imul(low ^ (scalar.s32Max << 5) ^ (scalar.sminLo << 13) ^ scalar.smaxHi, 0x297a_2d39);
}

/** The memo of this question, which takes the place of any other in its slot. Fill it before the next call. */
export function recall(question: number, a: Scalar, b: Scalar = ZERO): Memo {
  const slot = mix(mix(question << 16, a), b) >>> (32 - SLOT_BITS);
  const memo = (slots[slot] ??= { question, a, b, result: undefined, second: b });
  if (memo.question === question && memo.a === a && memo.b === b) return memo;
  if (memo.question === question && equals(memo.a, a) && equals(memo.b, b)) {
    // An unchanged operand must come back as the caller's own object.
    if (memo.result === memo.a) memo.result = a;
    if (memo.second === memo.b) memo.second = b;
  } else {
    memo.question = question;
    memo.result = undefined;
  }
  memo.a = a;
  memo.b = b;
  return memo;
}

export function forgetMemos(): void {
  slots.fill(undefined);
}
