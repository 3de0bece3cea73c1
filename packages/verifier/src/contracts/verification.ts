import type { Capability, Kernel } from '@drybpf/uapi';
import type { Activation, Reference } from '../state/frame.js';
import type { Register } from '../state/register.js';
import type { Slot } from '../state/slot.js';
import type { Sections } from '../state/state.js';
import type { Model } from './models.js';
import type { Operands } from './rejection.js';

export interface LogOptions {
  /** 0 is messages only, 1 adds the path that failed, and 2 every path. The default is 0. */
  readonly level?: 0 | 1 | 2;
  /** Whether the time and the stack depths are logged. They are by default. */
  readonly statistics?: boolean;
  /**
   * The size of the loader's buffer in bytes. As in the kernel, a log that outgrows it fails the load with
   * `ENOSPC`. Without it nothing fails, and the last 64 MiB are kept.
   */
  readonly size?: number;
  /** Keep the start of a log that is too long, and not its end. */
  readonly fixed?: boolean;
}

export interface FrameSnapshot {
  readonly activation: Activation;
  readonly registers: readonly Register[];
  readonly stack: readonly Slot[];
  readonly references: readonly Reference[];
}

/** The machine at one point of one path, outermost frame first. */
export interface Snapshot {
  readonly frames: readonly FrameSnapshot[];
  readonly sections: Sections;
  readonly speculative: boolean;
}

/** The first place where a state differs from a checkpoint. */
export interface Difference {
  readonly frame: number;
  readonly register?: number;
  readonly slot?: number;
}

/** Watches the exploration. */
export interface Observer {
  /**
   * Called for each instruction processed, before it runs or its path is pruned. `depth` counts the
   * instructions before it on its path, so a path that forked earlier shows as a drop in depth.
   */
  step?(insn: number, depth: number, snapshot: () => Snapshot): void;
  /** A finished checkpoint at this instruction did not cover the state. */
  miss?(insn: number, difference: Difference): void;
}

export interface VerifierOptions {
  readonly kernel: Kernel;
  /** Pass the same list each time: it is indexed once. */
  readonly models: readonly Model[];
  /** By default, all of them. */
  readonly capabilities?: readonly Capability[];
  readonly log?: LogOptions;
  readonly observer?: Observer;
}

export interface Rejection {
  /** A stable kebab-case name for the rule that was broken. */
  readonly code: string;
  /** The kernel's text; empty where it says nothing. */
  readonly message: string;
  readonly operands: Operands;
  /** The instruction at fault, when there is one. */
  readonly insn: number | undefined;
  /** The machine at that moment, when a path was being explored. */
  readonly state: Snapshot | undefined;
}

export interface SubprogramSummary {
  /** Empty without BTF. */
  readonly name: string;
  readonly start: number;
  readonly stackDepth: number;
}

export interface Statistics {
  readonly insns: number;
  readonly maxStatesPerInsn: number;
  readonly totalStates: number;
  readonly peakStates: number;
  readonly longestMarkReadWalk: number;
  /** Microseconds in the verifier. */
  readonly duration: number;
  /** An estimate, in bytes, of the most memory that the kernel's verifier would hold. */
  readonly peakMemory: number;
  /** As the log's `stack depth` line lists them: without those that an accepted program never calls. */
  readonly subprograms: readonly SubprogramSummary[];
}

interface Outcome {
  /** Positive; 0 on success and when unsupported. */
  readonly errno: number;
  readonly log: string;
  /** Absent when the load was refused before the verifier started. */
  readonly statistics: Statistics | undefined;
}

export type VerifierResult =
  | (Outcome & { readonly verdict: 'success' })
  | (Outcome & { readonly verdict: 'failure'; readonly rejection: Rejection })
  | (Outcome & { readonly verdict: 'unsupported'; readonly feature: string });
