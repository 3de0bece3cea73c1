import type { Btf, FuncProtoType } from '@drybpf/btf';
import { helperName, type Instruction, isHelperCall, printInstruction } from '@drybpf/isa';
import type { CallSite, CallTraits } from '../contracts/call.js';
import type { Call, KfuncModel, KfuncSetModel } from '../contracts/models.js';
import type { Register } from '../state/register.js';
import type { ModelIndex } from './model-index.js';
import { type Subprogram, subprogramAt } from './subprogram.js';

/** What the passes note about an instruction, as bits. */
export const Note = {
  /** States are compared and kept here. */
  prunePoint: 1 << 0,
  /** It can be reached from elsewhere than the instruction before, so arrivals go into the history. */
  jumpPoint: 1 << 1,
  jumpTarget: 1 << 2,
  forcesCheckpoint: 1 << 3,
  callsCallback: 1 << 4,
  /** A spill or fill around a call that keeps its registers. */
  fastcallSpill: 1 << 6,
  /** Some path that can really happen reached it. */
  seen: 1 << 7,
} as const;

/** A kernel function that the program calls. */
export interface Kfunc {
  readonly name: string;
  readonly btf: Btf;
  readonly id: number;
  readonly prototype: FuncProtoType;
  /** The sets that list it, whichever program types they are for. */
  readonly sets: readonly KfuncSetModel[];
  /** Its model in the first of them, for what does not depend on the program type. */
  readonly traits: KfuncModel | undefined;
}

/** What a pseudo load gives, and the address that the log shows for it. */
export interface PseudoValue {
  readonly register: Register;
  readonly address: bigint;
}

/** The instructions, and what the passes have learned of each. */
export class Code {
  readonly notes: Uint8Array;
  /** The register type that each load and store has gone through. */
  readonly pointerTypes: Int32Array;
  readonly kfuncs = new Map<number, Kfunc>();
  readonly pseudoValues = new Map<number, PseudoValue>();
  readonly sites = new Map<number, CallSite>();
  /** How the kernel would mask each pointer addition against speculation. */
  readonly masks = new Map<number, string>();
  subprograms: readonly Subprogram[] = [];
  hasArena = false;

  constructor(
    readonly instructions: readonly Instruction[],
    private readonly models: ModelIndex,
    private readonly hidePointers: boolean,
  ) {
    this.notes = new Uint8Array(instructions.length);
    this.pointerTypes = new Int32Array(instructions.length);
  }

  has(insn: number, note: number): boolean {
    return (this.notes[insn] & note) !== 0;
  }

  /** The subprogram that a call or a callback's load names. */
  calleeOf(insn: number): Subprogram {
    return subprogramAt(this.subprograms, insn + this.instructions[insn].imm + 1);
  }

  /** The traits of the helper or kfunc that an instruction calls. */
  traitsOf(insn: number): CallTraits<Call> | undefined {
    const instruction = this.instructions[insn];
    if (!isHelperCall(instruction)) return this.kfuncs.get(insn)?.traits;
    return this.models.helper(helperName(instruction.imm) ?? '');
  }

  siteOf(insn: number): CallSite {
    let site = this.sites.get(insn);
    if (!site) this.sites.set(insn, (site = { inlineStack: 0, lateRefusal: undefined }));
    return site;
  }

  /** An instruction as the log shows it. */
  print(insn: number): string {
    const address = this.pseudoValues.get(insn)?.address;
    return printInstruction(this.instructions, insn, {
      kfuncName: () => this.kfuncs.get(insn)?.name ?? '',
      wideImmediate: () =>
        address === undefined ? undefined : `0x${this.hidePointers ? 0 : address.toString(16)}`,
    });
  }
}
