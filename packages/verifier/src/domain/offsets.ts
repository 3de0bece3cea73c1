import { add, subtract } from './arithmetic.js';
import { left, right } from './draft.js';
import { ADD_OFFSET, KEEP_OFFSET, recall } from './memo.js';
import { type Scalar, constant } from './scalar.js';
import { syncDraft } from './sync.js';

/**
 * A pointer's variable offset after adding a scalar. Not synced: the kernel checks that the result is
 * sane first, and calls for a `sync` after that.
 */
export function addOffset(pointer: Scalar, offset: Scalar): Scalar {
  return (recall(ADD_OFFSET, pointer, offset).result ??= offsetSum(pointer, offset));
}

function offsetSum(pointer: Scalar, offset: Scalar): Scalar {
  add(left.load(pointer), right.load(offset));
  left.forgetBounds32();
  return left.finish(pointer);
}

/** As {@link addOffset}, and not synced either. */
export function subtractOffset(pointer: Scalar, offset: Scalar): Scalar {
  subtract(left.load(pointer), right.load(offset));
  left.forgetBounds32();
  return left.finish(pointer);
}

/**
 * A pointer's variable offset after a constant went into its fixed offset: even then the kernel drops the
 * 32-bit bounds and derives them anew. Synced.
 */
export function keepOffset(pointer: Scalar): Scalar {
  return pointer.isPoint ? pointer : (recall(KEEP_OFFSET, pointer).result ??= rederiveBounds32(pointer));
}

function rederiveBounds32(pointer: Scalar): Scalar {
  left.load(pointer).forgetBounds32();
  syncDraft(left);
  return left.finish(pointer);
}

/** Whether a scalar's 64-bit bounds are impossible, so that adding it to a pointer gives an unknown scalar. */
export function isImpossibleOffset(offset: Scalar): boolean {
  if (offset.isPoint) return false;
  const { signed, unsigned } = left.load(offset);
  return signed.isEmpty || unsigned.isEmpty || (offset.isConstant && !(signed.isSingle && unsigned.isSingle));
}

/** The value of a register that is `delta` (an int32) more than a linked one (`sync_linked_regs`). Not synced. */
export function addLinkedDelta(scalar: Scalar, delta: number): Scalar {
  add(left.load(scalar), right.load(constant(delta | 0)));
  return left.finish(scalar);
}
