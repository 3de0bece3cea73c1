// The kernel's heuristics for when to keep and when to drop a checkpoint decide how many instructions it
// processes, so they are followed exactly.
import { ProgramFlag } from '@drybpf/uapi';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import type { State } from '../state/state.js';
import { inheritLiveness } from '../tracking/liveness.js';
import { inheritPrecision } from '../tracking/precision.js';
import { Comparer, Match, type StateComparer } from './equivalence.js';
import { isInOpenLoop, joinLoop, loopEntryOf } from './loop-entries.js';
import { hasConverged } from './loops.js';
import { PlainComparer } from './plain-equivalence.js';
import { bucketOf } from './queue.js';

/** A checkpoint is due after this many jumps and instructions; inside a loop, after either of the larger pair. */
const SPACING = { jumps: 2, insns: 8, loopJumps: 20, loopInsns: 100 };
/** A long history makes precision walks slow, so it forces a checkpoint. */
const MAX_HISTORY = 40;
/** A kernel without that limit takes quadratic time over some loops. We part from it there, so that every run ends. */
const LAST_RESORT_HISTORY = 400;
/** A checkpoint is dropped when its misses outnumber its hits by this factor. */
const PATIENCE = 3;
const LOOP_HEAD_PATIENCE = 64;
const MAX_UNPRIVILEGED_STATES = 64;

export class Pruner {
  private readonly comparer: StateComparer;
  private readonly maxHistory: number;
  private readonly keepsEveryState: boolean;

  constructor(private readonly env: Env) {
    this.comparer = env.behaviours.pairsIds ? new Comparer(env) : new PlainComparer(env);
    this.maxHistory = env.behaviours.limitsHistory ? MAX_HISTORY : LAST_RESORT_HISTORY;
    this.keepsEveryState = env.privileged && env.program.hasFlag(ProgramFlag.testStateFrequency);
  }

  /** At a prune point: whether a checkpoint covers the current state. If none does, it may become one. */
  prunes(): boolean {
    const { env } = this;
    const { state, insn, counters, checkpoints } = env;
    const isLoopHead = env.code.has(insn, Note.forcesCheckpoint);
    const isForced =
      isLoopHead || this.keepsEveryState || state.historyEnd - state.historyStart > this.maxHistory;
    const jumps = counters.jumps - counters.jumpsAtCheckpoint;
    const insns = counters.insns - counters.insnsAtCheckpoint;
    const isTooSoonInLoop = !isForced && jumps < SPACING.loopJumps && insns < SPACING.loopInsns;
    let keeps = isForced || (jumps >= SPACING.jumps && insns >= SPACING.insns);

    const bucket = bucketOf(env, insn);
    this.settle(checkpoints[bucket]);
    let count = 0;
    let previous: State | null = null;
    for (let old = checkpoints[bucket]; old !== null; old = old.next) {
      count++;
      if (old.insn === insn) {
        const isOpen = old.branches > 0;
        if (isOpen ? hasConverged(env, this.comparer, old) : this.isCoveredBy(old)) {
          this.inherit(old);
          return true;
        }
        if (isOpen && isTooSoonInLoop) keeps = false;
        if (keeps) old.misses++;
        if (old.misses > (old.hits + 1) * (isLoopHead && isOpen ? LOOP_HEAD_PATIENCE : PATIENCE)) {
          if (previous) previous.next = old.next;
          else checkpoints[bucket] = old.next;
          this.forget(old);
          continue;
        }
      }
      previous = old;
    }

    if (count > counters.maxStatesPerInsn) counters.maxStatesPerInsn = count;
    if (keeps && (env.privileged || count <= MAX_UNPRIVILEGED_STATES)) this.keep(bucket);
    return false;
  }

  private settle(first: State | null): void {
    const { state, insn } = this.env;
    for (let old = first; old !== null; old = old.next) {
      if (old.isSettled || old.branches > 0 || isInOpenLoop(old)) continue;
      old.isSettled = old.insn === insn && old.hasSameCallSites(state);
    }
  }

  private isCoveredBy(old: State): boolean {
    const { state, observer, insn } = this.env;
    const entry = loopEntryOf(old);
    const inOpenLoop = entry !== null && entry.branches > 0;
    if (!this.comparer.covers(old, state, inOpenLoop ? Match.within : Match.marked)) {
      observer?.miss?.(insn, this.comparer.difference);
      return false;
    }
    if (inOpenLoop) joinLoop(state, entry);
    return true;
  }

  private inherit(old: State): void {
    const { env } = this;
    old.hits++;
    inheritLiveness(env, old);
    if (env.code.has(env.insn, Note.jumpPoint)) env.record(0);
    inheritPrecision(env, old);
  }

  /** The kernel frees a dropped checkpoint only if nothing can still point to it. */
  private forget(old: State): void {
    if (!old.isSettled || old.isLoopEntry) return;
    this.env.counters.peakStates--;
    this.env.counters.free(old);
  }

  private keep(bucket: number): void {
    const { state, insn, counters, checkpoints } = this.env;
    const checkpoint = state.checkpoint(insn);
    checkpoint.next = checkpoints[bucket];
    checkpoints[bucket] = checkpoint;
    counters.totalStates++;
    counters.peakStates++;
    counters.jumpsAtCheckpoint = counters.jumps;
    counters.insnsAtCheckpoint = counters.insns;
    counters.hold(checkpoint);
  }
}
