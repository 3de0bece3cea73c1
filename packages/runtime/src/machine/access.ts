import { AtomicOp } from '@drybpf/isa';
import { fromBytes, toBytes, u32 } from '../bytes.js';
import type { Arena } from '../memory/arena.js';
import { offsetOf, type Memory } from '../memory/memory.js';

/** What an access can reach besides plain bytes. */
export interface Bus {
  readonly memory: Memory;
  readonly probeLoads: boolean;
}

/** Fills the register at `d` from plain bytes. */
export function loadPlain(r: Int32Array, d: number, view: DataView, offset: number, size: number): void {
  if (size >= 4) r[d] = view.getInt32(offset, true);
  else r[d] = size === 1 ? view.getUint8(offset) : view.getUint16(offset, true);
  r[d + 1] = size === 8 ? view.getInt32(offset + 4, true) : 0;
}

export function storePlain(view: DataView, offset: number, size: number, lo: number, hi: number): void {
  if (size === 1) view.setInt8(offset, lo);
  else if (size === 2) view.setInt16(offset, lo, true);
  else view.setInt32(offset, lo, true);
  if (size === 8) view.setInt32(offset + 4, hi, true);
}

// An arena pointer is cut to 32 bits before use, so in a program with an arena, whatever is in no region is in the arena.

export function load(
  { memory, probeLoads }: Bus,
  arena: Arena | undefined,
  address: bigint,
  size: number,
): bigint {
  const region = memory.regionOf(address);
  if (region?.device) return region.device.load(offsetOf(address), size);
  if (!region && arena) return fromBytes(arena.read(u32(address), size));
  return !region && probeLoads ? 0n : fromBytes(memory.readable(address, size));
}

export function store(
  { memory }: Bus,
  arena: Arena | undefined,
  address: bigint,
  size: number,
  value: bigint,
): void {
  const region = memory.regionOf(address);
  if (region?.device) region.device.store(offsetOf(address), size, value);
  else if (!region && arena) arena.write(u32(address), toBytes(value, size));
  else memory.write(address, toBytes(value, size));
}

/** What an atomic operation leaves in memory. */
export function atomicResult(op: number, old: bigint, operand: bigint, expected: bigint): bigint {
  if (op === AtomicOp.XCHG) return operand;
  if (op === AtomicOp.CMPXCHG) return old === expected ? operand : old;
  switch (op & ~AtomicOp.FETCH) {
    case AtomicOp.OR:
      return old | operand;
    case AtomicOp.AND:
      return old & operand;
    case AtomicOp.XOR:
      return old ^ operand;
    default:
      return old + operand;
  }
}
