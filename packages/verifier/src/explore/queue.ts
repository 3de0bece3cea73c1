import type { Env } from '../environment/env.js';
import type { State } from '../state/state.js';
import { joinLoop } from './loop-entries.js';

const MAX_QUEUED_PATHS = 8192;

/** Queues a path that starts at `insn`, coming from the current instruction. `what` ends the limit's message. */
export function enqueue(env: Env, state: State, insn: number, what = ''): void {
  state.insn = insn;
  state.lastInsn = env.insn;
  const count = env.queue.push(state);
  env.queuedLogEnds.push(env.output.buffer.end);
  env.counters.hold(state);
  if (count > MAX_QUEUED_PATHS)
    env.reject('too-many-branches', 'E2BIG', `The sequence of ${count} jumps is too complex${what}.`, {
      limit: MAX_QUEUED_PATHS,
    });
}

/** Queues a copy of the current state that goes on at `insn`, and gives it for the caller to adjust. */
export function fork(env: Env, insn: number): State {
  const state = env.state.fork();
  enqueue(env, state, insn);
  if (state.parent) state.parent.branches++;
  return state;
}

/** Ends the current path and takes up the last one queued. False when there is none. */
export function nextPath(env: Env): boolean {
  for (let state: State | null = env.state; state !== null && --state.branches === 0; state = state.parent)
    if (state.parent && state.loopEntry) joinLoop(state.parent, state.loopEntry);

  const next = env.queue.pop();
  const logEnd = env.queuedLogEnds.pop();
  if (!next || logEnd === undefined) return false;
  // Below level 2, the log shows only the path that is being explored.
  if (!env.output.details) env.output.buffer.rewind(logEnd);
  env.counters.free(next);
  env.follow(next);
  env.insn = next.insn;
  env.previousInsn = next.lastInsn;
  return true;
}

/** The list of checkpoints for an instruction. Other instructions share it, which shows in the statistics. */
export function bucketOf(env: Env, insn: number): number {
  return ((insn ^ env.frame.activation.callSite) >>> 0) % env.checkpoints.length;
}
