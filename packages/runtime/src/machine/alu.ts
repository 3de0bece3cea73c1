// A register is two neighbours in an Int32Array, the lower half first, so that arithmetic allocates nothing.

/** `AluOp`, counted from 0. Local constants let the engine switch through a table. */
export const enum Op {
  Add,
  Sub,
  Mul,
  Div,
  Or,
  And,
  Lsh,
  Rsh,
  Neg,
  Mod,
  Xor,
  Mov,
  Arsh,
  End,
}

const TWO_32 = 0x1_0000_0000;

/** `off` is 1 for a signed division, and the width of a sign-extending move. */
export function alu32(op: Op, a: number, b: number, off: number): number {
  switch (op) {
    case Op.Add:
      return (a + b) | 0;
    case Op.Sub:
      return (a - b) | 0;
    case Op.Mul:
      return Math.imul(a, b);
    case Op.Div:
      return b === 0 ? 0 : (off ? a / b : (a >>> 0) / (b >>> 0)) | 0;
    case Op.Or:
      return a | b;
    case Op.And:
      return a & b;
    case Op.Lsh:
      return a << b;
    case Op.Rsh:
      return (a >>> b) | 0;
    case Op.Neg:
      return -a | 0;
    case Op.Mod:
      return b === 0 ? a : (off ? a % b : (a >>> 0) % (b >>> 0)) | 0;
    case Op.Xor:
      return a ^ b;
    case Op.Arsh:
      return a >> b;
    default:
      return (b << -off) >> -off;
  }
}

/** Applies an operation to the register at `d`, with the halves `lo` and `hi` as its operand. */
export function alu64(op: Op, r: Int32Array, d: number, lo: number, hi: number, off: number): void {
  const a = r[d];
  const upper = r[d + 1];
  switch (op) {
    case Op.Add: {
      const sum = (a + lo) | 0;
      r[d] = sum;
      r[d + 1] = upper + hi + (sum >>> 0 < a >>> 0 ? 1 : 0);
      return;
    }
    case Op.Sub:
      r[d] = a - lo;
      r[d + 1] = upper - hi - (a >>> 0 < lo >>> 0 ? 1 : 0);
      return;
    case Op.Mul:
      r[d] = Math.imul(a, lo);
      r[d + 1] = carryOfProduct(a, lo) + Math.imul(a, hi) + Math.imul(upper, lo);
      return;
    case Op.Div:
    case Op.Mod:
      divide(r, d, lo, hi, op === Op.Mod, off === 1);
      return;
    case Op.Or:
      r[d] = a | lo;
      r[d + 1] = upper | hi;
      return;
    case Op.And:
      r[d] = a & lo;
      r[d + 1] = upper & hi;
      return;
    case Op.Xor:
      r[d] = a ^ lo;
      r[d + 1] = upper ^ hi;
      return;
    // JavaScript takes a shift count modulo 32. Shifting by 1 and then by `~lo` moves nothing across when that is 0.
    case Op.Lsh:
      r[d] = lo & 32 ? 0 : a << lo;
      r[d + 1] = lo & 32 ? a << lo : (upper << lo) | ((a >>> 1) >>> ~lo);
      return;
    case Op.Rsh:
      r[d] = lo & 32 ? upper >>> lo : (a >>> lo) | ((upper << 1) << ~lo);
      r[d + 1] = lo & 32 ? 0 : upper >>> lo;
      return;
    case Op.Arsh:
      r[d] = lo & 32 ? upper >> lo : (a >>> lo) | ((upper << 1) << ~lo);
      r[d + 1] = upper >> (lo & 32 ? 31 : lo);
      return;
    case Op.Neg:
      r[d] = -a;
      r[d + 1] = ~upper + (a === 0 ? 1 : 0);
      return;
    case Op.Mov:
      r[d] = (lo << -off) >> -off;
      r[d + 1] = off === 0 ? hi : r[d] >> 31;
      return;
    case Op.End:
      convertByteOrder(r, d, lo, off === 1);
  }
}

/** The upper half of the product of two unsigned 32-bit numbers. */
function carryOfProduct(a: number, b: number): number {
  const low = Math.imul(a & 0xffff, b & 0xffff) >>> 16;
  const first = (Math.imul(a >>> 16, b & 0xffff) + low) | 0;
  const second = (Math.imul(a & 0xffff, b >>> 16) + (first & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}

const wide = new BigInt64Array(2);
const unsignedWide = new BigUint64Array(wide.buffer);
const wideHalves = new Int32Array(wide.buffer);

function divide(
  r: Int32Array,
  d: number,
  lo: number,
  hi: number,
  wantsRemainder: boolean,
  isSigned: boolean,
): void {
  if ((lo | hi) === 0) {
    if (!wantsRemainder) r[d] = r[d + 1] = 0;
    return;
  }
  // Below 2^53 a double is exact.
  if ((r[d + 1] | hi) >>> 21 === 0) {
    const dividend = r[d + 1] * TWO_32 + (r[d] >>> 0);
    const divisor = hi * TWO_32 + (lo >>> 0);
    const remainder = dividend % divisor;
    const result = wantsRemainder ? remainder : (dividend - remainder) / divisor;
    r[d] = result;
    r[d + 1] = result / TWO_32;
    return;
  }
  wideHalves[0] = r[d];
  wideHalves[1] = r[d + 1];
  wideHalves[2] = lo;
  wideHalves[3] = hi;
  const operands = isSigned ? wide : unsignedWide;
  operands[0] = wantsRemainder ? operands[0] % operands[1] : operands[0] / operands[1];
  r[d] = wideHalves[0];
  r[d + 1] = wideHalves[1];
}

const swap32 = (value: number): number =>
  (value << 24) | ((value & 0xff00) << 8) | ((value >>> 8) & 0xff00) | (value >>> 24);

function convertByteOrder(r: Int32Array, d: number, bits: number, swaps: boolean): void {
  const lo = r[d];
  if (bits < 64) {
    r[d] = (swaps ? swap32(lo) : lo << -bits) >>> -bits;
    r[d + 1] = 0;
  } else if (swaps) {
    r[d] = swap32(r[d + 1]);
    r[d + 1] = swap32(lo);
  }
}
