import type { FrameSnapshot, Snapshot } from '@drybpf/verifier';
import type { ExplainOptions, VerifierReport } from '../api/report.js';

/** States are kept for so many steps at each end of a path, which may have a million. */
const KEPT_STATES = 8192;

/** The last path that the verifier followed. */
export interface Trail {
  readonly insns: Int32Array;
  /** The machine before a step, unless it was not kept. */
  stateAt(index: number): Snapshot | undefined;
}

export function topFrame({ frames }: Snapshot): FrameSnapshot {
  return frames[frames.length - 1];
}

/** The search is depth first, so the last step seen at each depth is on the last path. */
export function recordTrail({ statistics }: VerifierReport, { replay }: ExplainOptions): Trail {
  const total = statistics?.insns ?? 0;
  const insns = new Int32Array(total);
  /** For each depth, how many steps of any path came before. */
  const turns = new Int32Array(total);
  const states = new Map<number, Snapshot>();
  const isShort = total <= 2 * KEPT_STATES;
  let length = 0;
  let turn = 0;
  if (total > 0)
    replay({
      step(insn, depth, snapshot) {
        insns[depth] = insn;
        turns[depth] = turn++;
        length = depth + 1;
        if (isShort) states.set(depth, snapshot());
      },
    });

  // Another pass, which knows the steps that it wants, costs far less than a million snapshots.
  turn = 0;
  if (!isShort)
    replay({
      step(_, depth, snapshot) {
        const isKept = depth < KEPT_STATES || depth >= length - KEPT_STATES;
        if (turns[depth] === turn++ && isKept) states.set(depth, snapshot());
      },
    });
  return {
    insns: insns.slice(0, length),
    stateAt: (index) => (index < length ? states.get(index) : undefined),
  };
}
