import type { State } from '../state/state.js';

// The sizes, in bytes, of the kernel's structures on a 64-bit machine, after the allocator's rounding.
const STATE_BYTES = 192;
const FRAME_BYTES = 2048;
const SLOT_BYTES = 128;

function kernelBytes(state: State): number {
  let bytes = STATE_BYTES;
  for (const { stack } of state.frames)
    bytes += FRAME_BYTES + (stack.length && SLOT_BYTES << (32 - Math.clz32(stack.length - 1)));
  return bytes;
}

/** What the exploration has cost so far. */
export class Counters {
  insns = 0;
  jumps = 0;
  insnsAtCheckpoint = 0;
  jumpsAtCheckpoint = 0;
  maxStatesPerInsn = 0;
  totalStates = 0;
  peakStates = 0;
  longestWalk = 0;
  /** The memory that the kernel's queued states and checkpoints would take. */
  stateBytes = 0;
  peakStateBytes = 0;

  hold(state: State): void {
    this.stateBytes += kernelBytes(state);
    if (this.stateBytes > this.peakStateBytes) this.peakStateBytes = this.stateBytes;
  }

  free(state: State): void {
    this.stateBytes -= kernelBytes(state);
  }
}
