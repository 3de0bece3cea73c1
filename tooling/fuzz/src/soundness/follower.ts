// Follows a run through the verifier's tree of paths. See the README for why the checks weaken after a pruned path.
import { Class, classOf, type Instruction, isExit, isHelperCall } from '@drybpf/isa';
import type { Step } from '@drybpf/runtime';
import { describeRegister } from '@drybpf/verifier';
import { Areas } from './containment.js';
import type { Exploration, Visit } from './exploration.js';

export class Unsound extends Error {}

/** The visits that the run may be at. */
interface Position {
  /** On a path that was walked all the way from its function's start. */
  readonly walked: Visit[];
  /** Beyond a place where the run's own path may have been pruned. */
  readonly covered: Visit[];
}

interface Call {
  readonly insn: number;
  /** Where the caller waits, when the function is verified on its own. */
  readonly resume?: Position;
  readonly isCallback: boolean;
}

const ALL_REGISTERS = Array.from({ length: 11 }, (_, register) => register);

function addressRegisters(instruction: Instruction): number[] {
  const kind = classOf(instruction);
  if (kind === Class.LDX) return [instruction.src];
  return kind === Class.ST || kind === Class.STX ? [instruction.dst] : [];
}

/** Where the instruction leaves what it fetched. */
function resultRegisters(instruction: Instruction): number[] {
  if (isHelperCall(instruction)) return [0];
  return [Class.LD, Class.LDX].some((kind) => kind === classOf(instruction)) ? [instruction.dst] : [];
}

/** The verifier may split a state and visit the same instruction again. */
function withSplits(visit: Visit): Visit[] {
  return [visit, ...visit.next.filter(({ insn }) => insn === visit.insn).flatMap(withSplits)];
}

export class Follower {
  /** How many steps had every register checked, and how many only their path and pointers. */
  readonly steps = { walked: 0, covered: 0 };
  private readonly areas = new Areas();
  private readonly calls: Call[] = [];
  private position: Position = { walked: [], covered: [] };
  private previous = -1;

  constructor(
    private readonly exploration: Exploration,
    private readonly instructions: readonly Instruction[],
  ) {}

  readonly onStep = (step: Step): void => {
    const { index, frame, registers } = step;
    this.areas.framePointers[frame] = registers[10];
    if (this.previous >= 0 && isExit(this.instructions[this.previous])) this.leave();
    if (frame > this.calls.length) this.enter(index);

    const root = this.exploration.roots.get(index);
    const starts = root && (this.previous < 0 || this.calls.at(-1)?.insn === this.previous);
    if (starts) this.position = { walked: withSplits(root), covered: [] };
    else this.moveTo(index);
    this.check(step);
    this.previous = index;
  };

  private enter(entry: number): void {
    this.calls.push({
      insn: this.previous,
      resume: this.exploration.roots.has(entry) ? this.position : undefined,
      isCallback: isHelperCall(this.instructions[this.previous]),
    });
  }

  private leave(): void {
    const call = this.calls.pop();
    if (call?.resume) this.position = call.resume;
    // To the verifier, a callback returns to the call of its helper.
    if (!call?.isCallback) return;
    this.moveTo(call.insn);
    this.previous = call.insn;
  }

  private moveTo(insn: number): void {
    const { walked, covered } = this.position;
    const onward = (visits: Visit[]): Visit[] =>
      visits.flatMap(({ next }) => next.filter((visit) => visit.insn === insn)).flatMap(withSplits);
    const pruned = [...walked, ...covered].filter(({ next }) => next.length === 0);
    const checkpoints = [...new Map(pruned.map((visit) => [visit.frame, visit])).values()].flatMap((visit) =>
      this.exploration.continuing(visit),
    );
    this.position = { walked: onward(walked), covered: onward([...new Set([...covered, ...checkpoints])]) };
    if (this.position.walked.length + this.position.covered.length === 0)
      throw new Unsound(
        `the run goes from instruction ${this.previous} to ${insn}, and the verifier does not`,
      );
  }

  private check({ index, frame, registers }: Step): void {
    const { walked, covered } = this.position;
    const outside = (visit: Visit, among: readonly number[]): number | undefined =>
      among.find((i) => !this.areas.contains(visit.registers[i], registers[i], frame - visit.frame));
    const results = this.previous < 0 ? [] : resultRegisters(this.instructions[this.previous]);
    const live = [...results, ...addressRegisters(this.instructions[index])];
    const pointers = (visit: Visit): number[] => live.filter((i) => !visit.registers[i].isScalar);
    this.position = {
      walked: walked.filter((visit) => outside(visit, ALL_REGISTERS) === undefined),
      covered: covered.filter((visit) => outside(visit, pointers(visit)) === undefined),
    };
    if (this.position.walked.length > 0) this.steps.walked++;
    else if (this.position.covered.length > 0) this.steps.covered++;
    else {
      const [visit, among] =
        walked.length > 0 ? [walked[0], ALL_REGISTERS] : [covered[0], pointers(covered[0])];
      const i = outside(visit, among) ?? 0;
      const abstract = describeRegister(visit.registers[i]);
      throw new Unsound(
        `at instruction ${index}, r${i} is 0x${registers[i].toString(16)}, outside ${abstract}`,
      );
    }
  }
}
