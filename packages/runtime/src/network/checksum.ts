import { viewOf } from '../bytes.js';

/** Ones' complement addition of unsigned 32-bit words. */
export function add(a: number, b: number): number {
  const sum = (a >>> 0) + (b >>> 0);
  return sum > 0xffffffff ? (sum + 1) >>> 0 : sum;
}

/** Adds whole words to a sum or, with `negate`, takes them from it. */
export function addWords(sum: number, bytes: Uint8Array, negate = false): number {
  const view = viewOf(bytes);
  let total = sum;
  for (let at = 0; at < bytes.length; at += 4)
    total = add(total, view.getInt32(at, true) ^ (negate ? -1 : 0));
  return total;
}

/** A stored checksum, after `difference` was added to what it covers. */
export function updated(checksum: number, difference: number): number {
  const sum = add(~checksum & 0xffff, difference);
  const folded = (sum >>> 16) + (sum & 0xffff);
  return ~(folded + (folded >>> 16)) & 0xffff;
}
