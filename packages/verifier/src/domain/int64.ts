// A 64-bit word is two signed int32 halves, which engines keep unboxed. Only the high half of a
// result needs help: the low half is the plain 32-bit operation.

export const INT32_MIN = -0x8000_0000;
export const INT32_MAX = 0x7fff_ffff;
export const TWO_TO_32 = 0x1_0000_0000;

/** Unsigned `a < b` on int32s. */
export function below32(a: number, b: number): boolean {
  return (a ^ INT32_MIN) < (b ^ INT32_MIN);
}

/** Signed `a < b`. */
export function less64(aHi: number, aLo: number, bHi: number, bLo: number): boolean {
  return aHi === bHi ? (aLo ^ INT32_MIN) < (bLo ^ INT32_MIN) : aHi < bHi;
}

/** Unsigned `a < b`. */
export function below64(aHi: number, aLo: number, bHi: number, bLo: number): boolean {
  return aHi === bHi ? (aLo ^ INT32_MIN) < (bLo ^ INT32_MIN) : (aHi ^ INT32_MIN) < (bHi ^ INT32_MIN);
}

export function sumHi(aHi: number, aLo: number, bHi: number, bLo: number): number {
  const carry = ((aLo & bLo) | ((aLo | bLo) & ~(aLo + bLo))) >>> 31;
  return (aHi + bHi + carry) | 0;
}

export function differenceHi(aHi: number, aLo: number, bHi: number, bLo: number): number {
  return (aHi - bHi - (below32(aLo, bLo) ? 1 : 0)) | 0;
}

export function productHi(aHi: number, aLo: number, bHi: number, bLo: number): number {
  // Each partial product has at most 48 bits, so doubles hold it exactly.
  const lower = (aLo >>> 0) * (bLo & 0xffff);
  const upper = (aLo >>> 0) * (bLo >>> 16) + Math.floor(lower / 0x1_0000);
  return (Math.floor(upper / 0x1_0000) + Math.imul(aHi, bLo) + Math.imul(aLo, bHi)) | 0;
}

export function shiftLeftHi(hi: number, lo: number, count: number): number {
  if (count === 0) return hi;
  return count < 32 ? (hi << count) | (lo >>> (32 - count)) : lo << (count - 32);
}

export function shiftLeftLo(lo: number, count: number): number {
  return count < 32 ? lo << count : 0;
}

export function shiftRightHi(hi: number, count: number, signed: boolean): number {
  if (signed) return hi >> (count < 32 ? count : 31);
  return count < 32 ? (hi >>> count) | 0 : 0;
}

export function shiftRightLo(hi: number, lo: number, count: number, signed: boolean): number {
  if (count === 0) return lo;
  return count < 32 ? (lo >>> count) | (hi << (32 - count)) : shiftRightHi(hi, count - 32, signed);
}

/** Ones from the highest set bit down. */
export function smear(bits: number): number {
  return bits === 0 ? 0 : (-1 >>> Math.clz32(bits)) | 0;
}

/** The high half of a safe integer. */
export function highHalf(value: number): number {
  return Math.floor(value / TWO_TO_32) | 0;
}

export function toSignedNumber(hi: number, lo: number): number {
  return hi === lo >> 31 ? lo : hi * TWO_TO_32 + (lo >>> 0);
}

export function toUnsignedNumber(hi: number, lo: number): number {
  return hi === 0 ? lo >>> 0 : (hi >>> 0) * TWO_TO_32 + (lo >>> 0);
}

export function toSignedBig(hi: number, lo: number): bigint {
  return (BigInt(hi) << 32n) | BigInt(lo >>> 0);
}

export function toUnsignedBig(hi: number, lo: number): bigint {
  return (BigInt(hi >>> 0) << 32n) | BigInt(lo >>> 0);
}

export function bigHi(value: bigint): number {
  return Number(BigInt.asIntN(32, value >> 32n)) | 0;
}

export function bigLo(value: bigint): number {
  return Number(BigInt.asIntN(32, value)) | 0;
}
