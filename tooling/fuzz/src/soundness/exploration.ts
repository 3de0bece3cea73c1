import type { Register, Snapshot } from '@drybpf/verifier';

/** One instruction on one of the verifier's paths. */
export interface Visit {
  readonly insn: number;
  /** 0 in a function that is verified on its own. */
  readonly frame: number;
  readonly registers: readonly Register[];
  /** Empty where the path ended or was pruned. */
  readonly next: Visit[];
}

/** The tree of paths that the verifier walked, without the speculative ones. */
export class Exploration {
  /** The start of each function that is verified on its own, by instruction. */
  readonly roots = new Map<number, Visit>();
  private readonly visits = new Map<number, Visit[]>();
  private readonly path: Visit[] = [];

  readonly step = (insn: number, depth: number, snapshot: () => Snapshot): void => {
    const { frames, speculative } = snapshot();
    if (speculative) return;
    const frame = frames.length - 1;
    const visit: Visit = { insn, frame, registers: frames[frame].registers, next: [] };
    if (depth === 0) this.roots.set(insn, visit);
    else this.path[depth - 1].next.push(visit);
    this.path[depth] = visit;
    if (!this.visits.get(insn)?.push(visit)) this.visits.set(insn, [visit]);
  };

  get paths(): number {
    return [...this.visits.values()].flat().filter(({ next }) => next.length === 0).length;
  }

  /** The visits that went on from the same place: one of them is the checkpoint that a path was pruned by. */
  continuing({ insn, frame }: Visit): Visit[] {
    return (this.visits.get(insn) ?? []).filter((visit) => visit.frame === frame && visit.next.length > 0);
  }
}
