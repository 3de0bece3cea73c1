import type { Site } from './diagnostic.js';

/** A register (`r1`) or a stack slot (`fp-8`), with its contents as the verifier's log shows them. */
export interface ValueView {
  readonly name: string;
  readonly text: string;
  /** Whether the previous step left it different. */
  readonly changed: boolean;
}

export interface FrameView {
  readonly function: string;
  /** Only those that are initialised. */
  readonly registers: readonly ValueView[];
  readonly stack: readonly ValueView[];
  /** The references that are held, each with the instruction that acquired it. */
  readonly references: readonly { readonly id: number; readonly insn: number }[];
}

/** One instruction of a path, with the machine before it runs. Plain data. */
export interface PathStep extends Site {
  /** Outermost first. Absent in the middle of a very long path, where states are not kept. */
  readonly frames?: readonly FrameView[];
}

/** The last path that the verifier followed, which for a rejection is the one that failed. */
export interface TracedPath {
  /** The instruction of each step. Empty when no path was explored. */
  readonly insns: Int32Array;
  /** Describes one step, by its index in `insns`. */
  step(index: number): PathStep;
}
