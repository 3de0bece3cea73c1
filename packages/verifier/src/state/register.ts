import type { BpfMap, TypeRef } from '@drybpf/uapi';
import { type Scalar, UNKNOWN, ZERO } from '../domain/index.js';
import { hasUnsafeFlags, kernelStructOf, RegType, TRUST_FLAGS } from './register-type.js';
import { NO_TARGET, Target } from './target.js';

/** Set in a scalar's id when its value is that of its linked copies plus `off`. */
export const LINKED_BY_OFFSET = 1 << 30;

/** What is known of a register. Immutable, and so shared between states. */
export class Register {
  constructor(
    /** A `RegType` with `TypeFlag`s. */
    readonly type: number,
    /** A scalar's value, or the variable part of a pointer's offset. */
    readonly value: Scalar,
    /** The constant part of a pointer's offset. */
    readonly off: number,
    /** Shared by copies, so that what is learned of one is learned of all. */
    readonly id: number,
    /** The acquired reference that keeps the pointer valid, or 0. */
    readonly refId: number,
    readonly target: Target,
  ) {}

  get isScalar(): boolean {
    return this.type === RegType.scalar;
  }

  get isNull(): boolean {
    return this.type === RegType.scalar && this.value.isZero;
  }

  /** Whether the pointer is known to be valid, and not merely safe to read through. */
  get isTrusted(): boolean {
    if (this.refId !== 0) return true;
    if (hasUnsafeFlags(this.type)) return false;
    return (this.type & TRUST_FLAGS) !== 0 || kernelStructOf(this.type) !== undefined;
  }

  /** The map of a map, key or value pointer. */
  get map(): BpfMap {
    if (this.target.map === undefined) throw new TypeError('the register does not point to a map');
    return this.target.map;
  }

  /** The struct of an object pointer. */
  get pointee(): TypeRef {
    if (this.target.btf === undefined) throw new TypeError('the register does not point to an object');
    return { btf: this.target.btf, id: this.target.typeId };
  }

  withType(type: number): Register {
    return new Register(type, this.value, this.off, this.id, this.refId, this.target);
  }

  withValue(value: Scalar): Register {
    return value === this.value
      ? this
      : new Register(this.type, value, this.off, this.id, this.refId, this.target);
  }

  withOffset(off: number): Register {
    return new Register(this.type, this.value, off, this.id, this.refId, this.target);
  }

  withId(id: number): Register {
    return new Register(this.type, this.value, this.off, id, this.refId, this.target);
  }

  withReference(refId: number): Register {
    return new Register(this.type, this.value, this.off, this.id, refId, this.target);
  }

  withTarget(target: Target): Register {
    return new Register(this.type, this.value, this.off, this.id, this.refId, target);
  }

  /** A scalar that is no longer linked to its copies. */
  unlinked(value: Scalar = this.value): Register {
    if (value === this.value && this.id === 0 && this.off === 0) return this;
    return new Register(this.type, value, 0, 0, this.refId, this.target);
  }
}

export function scalar(value: Scalar): Register {
  return new Register(RegType.scalar, value, 0, 0, 0, NO_TARGET);
}

/** A pointer to the start of its target. */
export function pointer(type: number, target?: Partial<Target>): Register {
  return new Register(type, ZERO, 0, 0, 0, target ? new Target(target) : NO_TARGET);
}

export function objectPointer(pointee: TypeRef, flags = 0): Register {
  return pointer(RegType.object | flags, { btf: pointee.btf, typeId: pointee.id });
}

export const UNINITIALIZED = new Register(RegType.uninitialized, UNKNOWN, 0, 0, 0, NO_TARGET);
export const UNKNOWN_SCALAR = scalar(UNKNOWN);
export const ZERO_SCALAR = scalar(ZERO);
