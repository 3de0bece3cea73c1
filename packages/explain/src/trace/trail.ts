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
  const insns = new Int32Array(statistics?.insns ?? 0);
  const states = new Array<Snapshot | undefined>(Math.min(insns.length, 2 * KEPT_STATES));
  const depths = new Int32Array(states.length);
  const placeOf = (depth: number): number =>
    depth < KEPT_STATES ? depth : KEPT_STATES + (depth % KEPT_STATES);
  let length = 0;
  if (insns.length > 0)
    replay({
      step(insn, depth, snapshot) {
        insns[depth] = insn;
        states[placeOf(depth)] = snapshot();
        depths[placeOf(depth)] = depth;
        length = depth + 1;
      },
    });
  return {
    insns: insns.slice(0, length),
    stateAt: (index) =>
      index >= 0 && index < length && depths[placeOf(index)] === index ? states[placeOf(index)] : undefined,
  };
}
