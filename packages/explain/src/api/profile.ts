// Plain data. A visit is one instruction processed, so visits add up to what the verifier's budget counts.
import type { Location, Site } from './diagnostic.js';

export interface FunctionCost {
  readonly name: string;
  readonly start: number;
  /** Its length in instructions. */
  readonly size: number;
  readonly visits: number;
}

/** A loop, at its head. */
export interface LoopCost extends Site {
  /** The visits inside it, inner loops and called functions included. */
  readonly visits: number;
  /** How often the verifier came to its head. */
  readonly rounds: number;
}

export interface LineCost {
  readonly location: Location;
  readonly visits: number;
}

/** A place where states failed to match earlier ones, so that their paths went on. */
export interface PruningPoint extends Site {
  readonly misses: number;
  /** The registers and slots that differed first, most frequent first. */
  readonly causes: readonly {
    /** As in `r6` or `fp-16`. */
    readonly name: string;
    /** The function whose frame holds it. */
    readonly function: string;
    readonly misses: number;
    /** An instruction that gave it its value. */
    readonly setAt?: Site;
  }[];
}

export interface StackFrame {
  readonly function: string;
  /** The bytes that it uses, and that rounded up as the kernel counts it. */
  readonly bytes: number;
  readonly counted: number;
  /** Absent for the first of the chain. */
  readonly calledAt?: Site;
}

/** A function, a loop or a line, with what is inside it. */
export interface FlameNode {
  readonly name: string;
  readonly visits: number;
  readonly children: readonly FlameNode[];
}

/** Lists have the most costly first. */
export interface Profile {
  readonly total: number;
  readonly budget: number;
  /** By instruction. */
  readonly visits: Uint32Array;
  readonly functions: readonly FunctionCost[];
  readonly loops: readonly LoopCost[];
  readonly lines: readonly LineCost[];
  readonly pruning: readonly PruningPoint[];
  /** The chain of calls that uses the most stack, outermost first. */
  readonly stack: readonly StackFrame[];
  readonly flame: FlameNode;
}

/** Instructions that run one after another, from `start` up to but not including `end`. */
export interface BasicBlock {
  readonly start: number;
  readonly end: number;
  /** The starts of the blocks that may come next, the fall-through first. Calls do not count. */
  readonly successors: readonly number[];
}
