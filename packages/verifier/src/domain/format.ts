import { INT32_MAX, INT32_MIN } from './int64.js';
import { rules } from './rules.js';
import type { Scalar } from './scalar.js';

const UINT64_MAX = 0xffff_ffff_ffff_ffffn;

/** The kernel's `%#llx`, which unlike C's prints zero as `0x0`. */
export function formatHex(value: number | bigint): string {
  return `0x${BigInt.asUintN(64, BigInt(value)).toString(16)}`;
}

function isSignedDecimal(value: number | bigint): boolean {
  return value >= -0x8000 && value <= 0x7fff;
}

/** Decimal if it fits an int16, otherwise 64-bit hexadecimal (`verbose_snum`). */
export function formatSigned(value: number | bigint): string {
  const signed = typeof value === 'bigint' ? BigInt.asIntN(64, value) : value;
  return isSignedDecimal(signed) ? signed.toString() : formatHex(signed);
}

/** Decimal if it fits a uint16, otherwise 64-bit hexadecimal (`verbose_unum`). */
export function formatUnsigned(value: number | bigint): string {
  return value >= 0 && value <= 0xffff ? value.toString() : formatHex(value);
}

/** A constant plus `offset`, as the log shows a register's value or a stack pointer's offset. */
export function formatConstant(scalar: Scalar, offset = 0): string {
  if (scalar.valueHi === scalar.low >> 31) return formatSigned(scalar.low + offset);
  return formatSigned(scalar.exact().value + BigInt(offset));
}

/** The known bits: a number, or `(value; mask)` (`tnum_strn`). */
export function formatBits(scalar: Scalar): string {
  const { value, mask } = scalar.exact();
  return scalar.isConstant && rules.hasRevisedLog
    ? formatUnsigned(value)
    : `(${formatHex(value)}; ${formatHex(mask)})`;
}

interface Bound {
  readonly name: string;
  readonly value: bigint;
}

/** The bounds that say something, with equal minima and equal maxima joined: `smin=smin32=0` (`print_scalar_ranges`). */
export function formatRanges(scalar: Scalar): string[] {
  const items = new Map<string, { names: string; text: string }>();
  for (const { name, value } of informativeBounds(scalar)) {
    const key = `${name.slice(1, 4)}${value.toString()}`;
    const item = items.get(key);
    if (item) item.names += `=${name}`;
    else
      items.set(key, {
        names: name,
        text: name.startsWith('s') ? formatSigned(value) : formatUnsigned(value),
      });
  }
  return Array.from(items.values(), ({ names, text }) => `${names}=${text}`);
}

function informativeBounds(scalar: Scalar): Bound[] {
  const { smin, smax, umin, umax, u32Min, u32Max } = scalar.exact();
  // In hexadecimal, a 32-bit bound is not sign-extended.
  const shown32 = (value: number): bigint => BigInt(isSignedDecimal(value) ? value : value >>> 0);
  const bounds: Bound[] = [];
  if (scalar.hasSignedMin) bounds.push({ name: 'smin', value: smin });
  if (scalar.hasSignedMax) bounds.push({ name: 'smax', value: smax });
  if (umin !== 0n) bounds.push({ name: 'umin', value: umin });
  if (umax !== UINT64_MAX) bounds.push({ name: 'umax', value: umax });
  if (scalar.s32Min !== INT32_MIN) bounds.push({ name: 'smin32', value: shown32(scalar.s32Min) });
  if (scalar.s32Max !== INT32_MAX) bounds.push({ name: 'smax32', value: shown32(scalar.s32Max) });
  if (scalar.u32MinBits !== 0) bounds.push({ name: 'umin32', value: u32Min });
  if (scalar.u32MaxBits !== -1) bounds.push({ name: 'umax32', value: u32Max });
  return bounds;
}
