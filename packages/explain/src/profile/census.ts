// Counts what the verifier does on a second pass.
import { Class, classOf, type Instruction, isAlu, isExit, isSubprogramCall } from '@drybpf/isa';
import type { Difference, Observer, Snapshot } from '@drybpf/verifier';
import { isCall } from '../program/blocks.js';
import type { Listing } from '../program/listing.js';
import { slotIndex, slotName } from '../trace/place.js';

const FRAME_POINTER = 10;
/** A call graph can have exponentially many chains. Past this many, visits count under no caller. */
const MAX_CHAINS = 4096;
const MAX_STEPS_TO_WRITER = 256;

/** The visits under one chain of calls. */
export interface Chain {
  readonly callSites: readonly number[];
  readonly visits: Map<number, number>;
}

export interface Cause {
  readonly name: string;
  /** An instruction of the function whose frame differed. */
  readonly owner: number;
  readonly writer: number | undefined;
  misses: number;
}

function writes(instruction: Instruction, { register, slot }: Difference): boolean {
  const kind = classOf(instruction);
  if (kind === Class.ST || kind === Class.STX)
    return instruction.dst === FRAME_POINTER && slotIndex(instruction.off) === slot;
  if (isCall(instruction)) return register === 0;
  return instruction.dst === register && (isAlu(instruction) || kind === Class.LD || kind === Class.LDX);
}

export class Census implements Observer {
  readonly visits: Uint32Array;
  readonly chains: Chain[] = [{ callSites: [], visits: new Map() }];
  /** By instruction, then by place. */
  readonly causes = new Map<number, Map<number, Cause>>();
  /** The starts of the functions that ran on a stack of their own. */
  readonly asyncCallbacks = new Set<number>();
  private readonly chainIndexes = new Map([['', 0]]);
  /** The instruction and the chain at each depth of the current path. */
  private readonly path: Int32Array;
  private readonly pathChains: Int32Array;
  private depth = 0;
  private snapshot: (() => Snapshot) | undefined;

  constructor(
    private readonly listing: Listing,
    steps: number,
  ) {
    this.visits = new Uint32Array(listing.instructions.length);
    this.path = new Int32Array(steps);
    this.pathChains = new Int32Array(steps);
  }

  step(insn: number, depth: number, snapshot: () => Snapshot): void {
    const isSameFrame = depth > 0 && this.staysInFrame(this.path[depth - 1], insn);
    const chain = isSameFrame ? this.pathChains[depth - 1] : this.chainOf(snapshot(), insn);
    const { visits } = this.chains[chain];
    visits.set(insn, (visits.get(insn) ?? 0) + 1);
    this.visits[insn]++;
    this.path[depth] = insn;
    this.pathChains[depth] = chain;
    this.depth = depth;
    this.snapshot = snapshot;
  }

  miss(insn: number, difference: Difference): void {
    const { frame, register, slot } = difference;
    const key = frame + 8 * (register ?? (slot === undefined ? -1 : FRAME_POINTER + 1 + slot));
    let causes = this.causes.get(insn);
    if (!causes) this.causes.set(insn, (causes = new Map<number, Cause>()));
    const cause = causes.get(key);
    if (cause) cause.misses++;
    else causes.set(key, this.describe(insn, difference));
  }

  private staysInFrame(previous: number, insn: number): boolean {
    const { listing } = this;
    const instruction = listing.instructions[previous];
    if (isExit(instruction) || isSubprogramCall(instruction)) return false;
    return !isCall(instruction) || insn === previous + 1;
  }

  private chainOf({ frames }: Snapshot, insn: number): number {
    if (frames.length === 1 && frames[0].activation.role === 'async-callback')
      this.asyncCallbacks.add(this.listing.functionAt(insn).start);
    const callSites = frames.slice(1).map(({ activation }) => activation.callSite);
    const key = callSites.join();
    if (!this.chainIndexes.has(key) && this.chains.length < MAX_CHAINS)
      this.chainIndexes.set(key, this.chains.push({ callSites, visits: new Map() }) - 1);
    return this.chainIndexes.get(key) ?? 0;
  }

  private describe(insn: number, difference: Difference): Cause {
    const { listing, path, depth } = this;
    const { frame, register, slot } = difference;
    const owner = this.snapshot?.().frames.at(frame + 1)?.activation.callSite ?? insn;
    const writer = path
      .subarray(Math.max(0, depth - MAX_STEPS_TO_WRITER), depth)
      .findLast(
        (at) =>
          listing.functionAt(at) === listing.functionAt(owner) &&
          writes(listing.instructions[at], difference),
      );
    const other = slot === undefined ? 'locks or references' : slotName(slot);
    return { name: register === undefined ? other : `r${register}`, owner, writer, misses: 1 };
  }
}
