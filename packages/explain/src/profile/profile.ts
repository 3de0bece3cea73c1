import type { FlameNode, LineCost, LoopCost, Profile, PruningPoint } from '../api/profile.js';
import type { ExplainOptions, VerifierReport } from '../api/report.js';
import { Listing } from '../program/listing.js';
import { findLoops } from '../program/loops.js';
import { placeText } from '../render/text.js';
import { Census } from './census.js';
import { deepestChain, describeChain } from './stack.js';

const BUDGET = 1_000_000;

type LoopsAround = (insn: number) => readonly number[];

function mostVisited<T extends { readonly visits: number }>(items: Iterable<T>): T[] {
  return [...items].filter(({ visits }) => visits > 0).sort((a, b) => b.visits - a.visits);
}

function lineCosts(listing: Listing, { visits }: Census): LineCost[] {
  const lines = new Map<string, LineCost>();
  visits.forEach((count, insn) => {
    const location = count > 0 && listing.locationAt(insn);
    if (!location) return;
    const key = `${location.line}:${location.file}`;
    lines.set(key, { location: { ...location, column: 0 }, visits: count + (lines.get(key)?.visits ?? 0) });
  });
  return mostVisited(lines.values());
}

function loopCosts(listing: Listing, census: Census, loopsAround: LoopsAround): LoopCost[] {
  const costs = new Map<number, number>();
  for (const { callSites, visits } of census.chains) {
    const outer = callSites.flatMap(loopsAround);
    for (const [insn, count] of visits)
      for (const head of new Set([...outer, ...loopsAround(insn)]))
        costs.set(head, count + (costs.get(head) ?? 0));
  }
  return mostVisited(
    [...costs].map(([head, visits]) => ({ ...listing.site(head), visits, rounds: census.visits[head] })),
  );
}

function pruningPoints(listing: Listing, census: Census): PruningPoint[] {
  const points = [...census.causes].map(([insn, byPlace]) => {
    const causes = [...byPlace.values()]
      .sort((a, b) => b.misses - a.misses)
      .map(({ name, owner, writer, misses }) => ({
        name,
        function: listing.labelAt(owner),
        misses,
        setAt: writer === undefined ? undefined : listing.site(writer),
      }));
    return { ...listing.site(insn), misses: causes.reduce((sum, { misses }) => sum + misses, 0), causes };
  });
  return points.sort((a, b) => b.misses - a.misses);
}

class Branch {
  visits = 0;
  private readonly children = new Map<string, Branch>();

  constructor(private readonly name: string) {}

  /** Counts visits here and at each name below. */
  add(names: readonly string[], visits: number): void {
    this.visits += visits;
    if (names.length === 0) return;
    const child = this.children.get(names[0]) ?? new Branch(names[0]);
    this.children.set(names[0], child);
    child.add(names.slice(1), visits);
  }

  toNode(): FlameNode {
    const children = mostVisited(this.children.values()).map((child) => child.toNode());
    return { name: this.name, visits: this.visits, children };
  }
}

function flameOf(listing: Listing, { chains }: Census, loopsAround: LoopsAround): FlameNode {
  const place = (insn: number): string => placeText({ insn, location: listing.locationAt(insn) });
  const scopesOf = (insn: number): string[] => [
    listing.labelAt(insn),
    ...loopsAround(insn).map((head) => `loop at ${place(head)}`),
  ];
  const root = new Branch('all');
  for (const { callSites, visits } of chains) {
    const callers = callSites.flatMap(scopesOf);
    for (const [insn, count] of visits)
      root.add([...callers, ...scopesOf(insn), ...(listing.locationAt(insn) ? [place(insn)] : [])], count);
  }
  return root.toNode();
}

/** Verifies the program again, and says what the verifier spent its budget on. */
export function profileProgram(report: VerifierReport, options: ExplainOptions): Profile {
  const listing = new Listing(report, options);
  const { insns = 0, subprograms = [] } = report.statistics ?? {};
  const census = new Census(listing, insns);
  if (insns > 0) options.replay(census);
  const loopsAround = findLoops(listing);
  const functions = listing.functions.map(({ start, end }) => ({
    name: listing.labelAt(start),
    start,
    size: end - start,
    visits: census.visits.subarray(start, end).reduce((sum, count) => sum + count, 0),
  }));
  const flame = flameOf(listing, census, loopsAround);
  return {
    total: flame.visits,
    budget: BUDGET,
    visits: census.visits,
    functions: mostVisited(functions),
    loops: loopCosts(listing, census, loopsAround),
    lines: lineCosts(listing, census),
    pruning: pruningPoints(listing, census),
    stack: insns > 0 ? describeChain(listing, deepestChain(listing, subprograms, census.asyncCallbacks)) : [],
    flame,
  };
}
