import { TypeFlag } from './register-type.js';
import type { StackObject } from './slot.js';
import type { DynptrKind } from './target.js';

/** An initialised dynptr, on the stack or received as an argument. */
export interface Dynptr {
  readonly kind: DynptrKind;
  readonly id: number;
  /** The reference that it and its clones hold, or 0. */
  readonly refId: number;
}

/** The `TypeFlag` of memory that was cut from each kind of dynptr. */
export const SLICE_FLAG: Readonly<Record<DynptrKind, number>> = {
  local: TypeFlag.localSlice,
  ringbuf: TypeFlag.ringbufSlice,
  skb: TypeFlag.skbSlice,
  xdp: TypeFlag.xdpSlice,
};

/** One of a dynptr's two slots. The head is the one at the lower address. */
export class DynptrSlot implements StackObject {
  readonly kind = 'dynptr';

  constructor(
    readonly dynptr: Dynptr,
    readonly isHead: boolean,
  ) {}

  get refId(): number {
    return this.dynptr.refId;
  }

  describe(): string {
    const { kind, id, refId } = this.dynptr;
    // The kernel's `dynptr_id` shares its bytes with the flag that marks the head.
    return `dynptr_${kind}(id=${id}${refId ? `,ref_id=${refId}` : ''}${this.isHead ? ',dynptr_id=1' : ''})`;
  }

  covers(current: StackObject): boolean {
    return (
      current instanceof DynptrSlot &&
      current.dynptr.kind === this.dynptr.kind &&
      current.isHead === this.isHead
    );
  }
}
