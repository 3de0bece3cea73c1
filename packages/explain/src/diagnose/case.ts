import type { Instruction } from '@drybpf/isa';
import type { Operands, Register, Rejection, Snapshot } from '@drybpf/verifier';
import type { ExplainOptions, VerifierReport } from '../api/report.js';
import { isCall } from '../program/blocks.js';
import { Listing } from '../program/listing.js';
import { lineageOf, type Link } from '../trace/lineage.js';
import { type Place, registerIn, valueAt } from '../trace/place.js';
import { recordTrail, type Trail } from '../trace/trail.js';

/** One step of the failing path, with the machine on both sides of it. */
export interface Transition {
  readonly index: number;
  readonly insn: number;
  readonly instruction: Instruction;
  readonly state: Snapshot;
  readonly next: Snapshot;
}

/** Kfuncs such as bpf_obj_new_impl are called through a macro without the suffix. */
const asWritten = (callee: string): string => callee.replace(/^(bpf_\w+)_impl$/, '$1');

/** The evidence about one rejection. The program is traced only when the path is asked for. */
export class Case {
  readonly listing: Listing;
  readonly operands: Partial<Operands>;
  /** The register at fault. */
  readonly register: number | undefined;
  private knownTrail: Trail | undefined;
  private knownLineage: readonly Link[] | undefined;

  constructor(
    readonly report: VerifierReport,
    readonly rejection: Rejection,
    readonly options: ExplainOptions,
  ) {
    this.listing = new Listing(report, options);
    this.operands = rejection.operands;
    const { register } = this.operands;
    this.register = typeof register === 'number' ? register : undefined;
  }

  get instruction(): Instruction | undefined {
    return this.rejection.insn === undefined ? undefined : this.listing.instructions.at(this.rejection.insn);
  }

  get isCall(): boolean {
    return this.instruction !== undefined && isCall(this.instruction);
  }

  get callee(): string {
    return asWritten(this.text('callee')) || this.calleeAt(this.rejection.insn ?? 0);
  }

  /** What the register at fault is to the author. */
  subject(otherwise = 'the pointer'): string {
    return this.isCall && this.register ? `argument ${this.register} of ${this.callee}` : otherwise;
  }

  calleeAt(insn: number): string {
    return asWritten(this.listing.calleeName(insn) ?? 'the function');
  }

  text(operand: string): string {
    return String(this.operands[operand] ?? '');
  }

  number(operand: string): number {
    return Number(this.operands[operand] ?? 0);
  }

  /** The machine before the instruction at fault. */
  get state(): Snapshot | undefined {
    return this.rejection.state && this.trail.stateAt(this.end);
  }

  /** What the register at fault held. */
  get value(): Register | undefined {
    return this.register === undefined ? undefined : this.valueOf(this.register);
  }

  valueOf(register: number): Register | undefined {
    const { state } = this;
    return state && valueAt(state, registerIn(state, register));
  }

  /** What happened to the register at fault, latest first. */
  get lineage(): readonly Link[] {
    return (this.knownLineage ??= this.register === undefined ? [] : this.lineageOf(this.register));
  }

  lineageOf(register: number): Link[] {
    const { state } = this;
    return state ? this.lineageBefore(this.end, registerIn(state, register)) : [];
  }

  lineageBefore(index: number, place: Place): Link[] {
    return lineageOf(this.trail, this.listing.instructions, index, place);
  }

  /** The latest step before `end` that passes the test. */
  findLast(test: (step: Transition) => boolean, end?: number): Transition | undefined {
    if (!this.rejection.state) return undefined;
    const { trail } = this;
    for (let index = (end ?? this.end) - 1; ; index--) {
      const state = trail.stateAt(index);
      const next = trail.stateAt(index + 1);
      if (!state || !next) return undefined;
      const insn = trail.insns[index];
      const step = { index, insn, instruction: this.listing.instructions[insn], state, next };
      if (test(step)) return step;
    }
  }

  /** The index of the step at fault. */
  get end(): number {
    return this.trail.insns.length - 1;
  }

  private get trail(): Trail {
    return (this.knownTrail ??= recordTrail(this.report, this.options));
  }
}
