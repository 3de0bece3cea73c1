import type { Frame } from './frame.js';
import type { Register } from './register.js';

/** A held spin lock, known by the map or BTF that describes it and by the id of the pointer to it. */
export interface Lock {
  readonly owner: object;
  readonly id: number;
}

/** A state of the interrupts that is still to be restored, on top of those that were saved before it. */
export interface SavedInterrupts {
  readonly id: number;
  readonly insn: number;
  readonly depth: number;
  readonly outer: SavedInterrupts | undefined;
}

/** The critical sections that a path is in. Immutable. */
export interface Sections {
  readonly lock: Lock | undefined;
  readonly rcu: boolean;
  readonly preemption: number;
  readonly interrupts: SavedInterrupts | undefined;
  /** Inside a callback that may sleep, whatever the program may do. */
  readonly sleepable: boolean;
}

export const NO_SECTIONS: Sections = {
  lock: undefined,
  rcu: false,
  preemption: 0,
  interrupts: undefined,
  sleepable: false,
};

/** The machine on one path: being explored, queued, or kept as a checkpoint for later paths to match. */
export class State {
  /** The last checkpoint on this path. */
  parent: State | null = null;
  /** How many paths from here are still open. */
  branches = 1;
  /** Where a checkpoint was taken, or where a queued path starts. */
  insn = 0;
  /** The instructions run since the parent, as the ends of a chain through the jump history. */
  firstInsn = 0;
  lastInsn = -1;
  historyStart = 0;
  historyEnd = 0;
  /** The number of checkpoints, and of instructions, before this state on its path. */
  depth = 0;
  steps = 0;
  speculative = false;
  callbackRuns = 0;
  mayGotoRuns = 0;

  // Only checkpoints use these.
  loopEntry: State | null = null;
  isLoopEntry = false;
  /** No path can add marks to it any more. */
  isSettled = false;
  hits = 0;
  misses = 0;
  /** The next in the list that holds this state. */
  next: State | null = null;

  constructor(
    readonly frames: Frame[],
    public sections: Sections,
  ) {}

  get frame(): Frame {
    return this.frames[this.frames.length - 1];
  }

  /** A copy that continues as another path. */
  fork(): State {
    return this.copyWith(this.frames.map((frame) => frame.copy(frame.marks.fork())));
  }

  /** Splits off a checkpoint, which takes over the marks so far and becomes this state's parent. */
  checkpoint(insn: number): State {
    const innermost = this.frame;
    const saved = this.copyWith(this.frames.map((frame) => frame.copy(frame.marks)));
    for (const frame of this.frames) frame.marks = frame.marks.child(frame.stack.length, frame === innermost);
    saved.insn = insn;
    this.parent = saved;
    this.firstInsn = insn;
    this.historyStart = this.historyEnd;
    this.depth++;
    return saved;
  }

  updateRegisters(update: (register: Register) => Register): void {
    for (const frame of this.frames) frame.updateRegisters(update);
  }

  hasSameCallSites(other: State): boolean {
    if (this.frames.length !== other.frames.length) return false;
    for (let i = this.frames.length - 1; i > 0; i--)
      if (this.frames[i].activation.callSite !== other.frames[i].activation.callSite) return false;
    return true;
  }

  private copyWith(frames: Frame[]): State {
    const copy = new State(frames, this.sections);
    copy.parent = this.parent;
    copy.firstInsn = this.firstInsn;
    copy.lastInsn = this.lastInsn;
    copy.historyStart = this.historyStart;
    copy.historyEnd = this.historyEnd;
    copy.depth = this.depth;
    copy.steps = this.steps;
    copy.speculative = this.speculative;
    copy.callbackRuns = this.callbackRuns;
    copy.mayGotoRuns = this.mayGotoRuns;
    return copy;
  }
}
