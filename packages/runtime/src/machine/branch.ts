/** `JumpOp`, counted from 0. */
export const enum Op {
  Eq = 1,
  Gt,
  Ge,
  Set,
  Ne,
  Sgt,
  Sge,
  Lt = 10,
  Le,
  Slt,
  Sle,
}

/** Compares two 64-bit values, given as halves. Sign-extended 32-bit values compare alike, signed or not. */
export function isTaken(op: Op, aLo: number, aHi: number, bLo: number, bHi: number): boolean {
  switch (op) {
    case Op.Eq:
      return aLo === bLo && aHi === bHi;
    case Op.Ne:
      return aLo !== bLo || aHi !== bHi;
    case Op.Set:
      return ((aLo & bLo) | (aHi & bHi)) !== 0;
    case Op.Gt:
      return aHi === bHi ? aLo >>> 0 > bLo >>> 0 : aHi >>> 0 > bHi >>> 0;
    case Op.Ge:
      return aHi === bHi ? aLo >>> 0 >= bLo >>> 0 : aHi >>> 0 > bHi >>> 0;
    case Op.Lt:
      return aHi === bHi ? aLo >>> 0 < bLo >>> 0 : aHi >>> 0 < bHi >>> 0;
    case Op.Le:
      return aHi === bHi ? aLo >>> 0 <= bLo >>> 0 : aHi >>> 0 < bHi >>> 0;
    case Op.Sgt:
      return aHi === bHi ? aLo >>> 0 > bLo >>> 0 : aHi > bHi;
    case Op.Sge:
      return aHi === bHi ? aLo >>> 0 >= bLo >>> 0 : aHi > bHi;
    case Op.Slt:
      return aHi === bHi ? aLo >>> 0 < bLo >>> 0 : aHi < bHi;
    case Op.Sle:
      return aHi === bHi ? aLo >>> 0 <= bLo >>> 0 : aHi < bHi;
  }
}
