import {
  basicBlocks,
  type ExplainOptions,
  profileProgram,
  type TracedPath,
  tracePath,
} from '@drybpf/explain';
import type { VerifierReport } from '@drybpf/explain';
import type { Exploration, Graph, Position } from './api.js';
import { drawGraph, type Traffic } from './graph.js';
import { Listing } from './listing.js';
import { cutIntoParts, mostVisited, type Piece } from './parts.js';
import type { Subject } from './subjects.js';

const MOST_LISTED_PARTS = 100;

/** One program's last path and its visits, which the page looks at a little at a time. */
export class Explorer {
  private readonly path: TracedPath;
  private readonly listing: Listing;
  private readonly pieces: readonly Piece[];
  private readonly traffic: Traffic;

  constructor(
    readonly subject: Subject,
    report: VerifierReport,
    options: ExplainOptions,
  ) {
    const profile = profileProgram(report, options);
    this.path = tracePath(report, options);
    this.listing = new Listing(subject, report.request);
    this.pieces = cutIntoParts(basicBlocks(report.request.instructions), profile);
    const mostVisits = profile.visits.reduce((most, count) => Math.max(most, count), 0);
    this.traffic = { visits: profile.visits, mostVisits, path: this.path.insns };
  }

  get summary(): Exploration {
    const parts = this.pieces.map(({ part }) => part);
    return {
      steps: this.path.insns.length,
      parts: mostVisited(parts, MOST_LISTED_PARTS),
      partCount: parts.length,
    };
  }

  atStep(step: number): Position {
    const { insn, frames } = this.path.step(step);
    return { ...this.listing.at(insn), step, frames };
  }

  atInstruction(insn: number, from: number): Position {
    const later = this.path.insns.indexOf(insn, from);
    const step = later === -1 ? this.path.insns.lastIndexOf(insn) : later;
    return step === -1 ? this.listing.at(insn) : this.atStep(step);
  }

  graph(insn: number): Graph {
    const piece = this.pieces.findLast(({ part }) => part.start <= insn) ?? this.pieces[0];
    return drawGraph(piece, this.listing, this.traffic);
  }
}
