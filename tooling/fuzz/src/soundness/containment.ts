import { baseType, mayBeNull, type Register, RegType, type Scalar } from '@drybpf/verifier';

export function scalarContains(scalar: Scalar, unsigned: bigint): boolean {
  if (scalar.isUnknown) return true;
  const known = scalar.exact();
  const signed = BigInt.asIntN(64, unsigned);
  const [low, signedLow] = [BigInt.asUintN(32, unsigned), BigInt.asIntN(32, unsigned)];
  const isBetween = (least: bigint, value: bigint, most: bigint): boolean => least <= value && value <= most;
  return (
    (unsigned & ~known.mask) === known.value &&
    isBetween(known.umin, unsigned, known.umax) &&
    isBetween(known.smin, signed, known.smax) &&
    isBetween(known.u32Min, low, known.u32Max) &&
    isBetween(known.s32Min, signedLow, known.s32Max)
  );
}

/** Where the areas of one run are. Each map has a single value, so its name says which. */
export class Areas {
  /** By depth of call. */
  readonly framePointers: bigint[] = [];
  private readonly starts = new Map<string, bigint>();

  /** `firstFrame` is the depth of call at which the verifier's frame 0 runs. */
  contains(register: Register, value: bigint, firstFrame: number): boolean {
    if (register.isScalar) return scalarContains(register.value, value);
    if (register.type === RegType.uninitialized) return true;
    if (value === 0n && mayBeNull(register.type)) return true;
    const start = this.startOf(register, value, firstFrame);
    if (start === undefined) return value !== 0n;
    return scalarContains(register.value, BigInt.asUintN(64, value - start - BigInt(register.off)));
  }

  private startOf({ type, target }: Register, value: bigint, firstFrame: number): bigint | undefined {
    if (type === RegType.stack) return this.framePointers[firstFrame + target.frame];
    if (baseType(type) !== RegType.mapValue && type !== RegType.packet) return undefined;
    // A program's first pointer into an area is to its start.
    const name = target.map?.name ?? 'packet';
    if (!this.starts.has(name)) this.starts.set(name, value);
    return this.starts.get(name);
  }
}
