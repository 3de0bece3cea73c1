import type { SubprogramSummary } from '@drybpf/verifier';
import type { StackFrame } from '../api/profile.js';
import { calleeAt, type Listing } from '../program/listing.js';

const FRAME_ALIGNMENT = 16;

const counted = ({ stackDepth }: SubprogramSummary): number =>
  Math.ceil(stackDepth / FRAME_ALIGNMENT) * FRAME_ALIGNMENT;

/** For each function that this one calls or passes as a callback, the first instruction that does. */
function callsOf(listing: Listing, { start }: SubprogramSummary): Map<number, number> {
  const calls = new Map<number, number>();
  for (let insn = listing.functionAt(start).end - 1; insn >= start; insn--) {
    const callee = calleeAt(listing.instructions, insn);
    if (callee !== undefined) calls.set(callee, insn);
  }
  return calls;
}

export function describeChain(listing: Listing, chain: readonly SubprogramSummary[]): StackFrame[] {
  return chain.map((subprogram, index) => {
    const call = index > 0 ? callsOf(listing, chain[index - 1]).get(subprogram.start) : undefined;
    return {
      function: listing.labelAt(subprogram.start),
      bytes: subprogram.stackDepth,
      counted: counted(subprogram),
      calledAt: call === undefined ? undefined : listing.site(call),
    };
  });
}

/** The chain of calls with the most stack. An asynchronous callback starts a chain of its own. */
export function deepestChain(
  listing: Listing,
  subprograms: readonly SubprogramSummary[],
  asyncCallbacks: ReadonlySet<number>,
): SubprogramSummary[] {
  type Chain = SubprogramSummary[];
  const byStart = new Map(subprograms.map((subprogram) => [subprogram.start, subprogram]));
  const known = new Map<number, Chain>();
  const total = (chain: Chain): number => chain.reduce((sum, frame) => sum + counted(frame), 0);
  const deepest = (starts: readonly number[]): Chain =>
    starts
      .map(chainFrom)
      .reduce((best, chain) => (total(chain) > total(best) || best.length === 0 ? chain : best), []);

  function chainFrom(start: number): Chain {
    const subprogram = byStart.get(start);
    if (!subprogram || known.has(start)) return known.get(start) ?? [];
    // Recursion finds this, and ends.
    known.set(start, []);
    const callees = [...callsOf(listing, subprogram).keys()].filter((callee) => !asyncCallbacks.has(callee));
    const chain = [subprogram, ...deepest(callees)];
    known.set(start, chain);
    return chain;
  }
  return deepest([0, ...asyncCallbacks]);
}
