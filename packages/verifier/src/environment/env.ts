import type { Instruction } from '@drybpf/isa';
import { type Behaviours, type ErrnoName, ProgramFlag } from '@drybpf/uapi';
import type { Path } from '../contracts/models.js';
import type { Operands, Refusal, Reporter } from '../contracts/rejection.js';
import type { Observer, Snapshot, VerifierOptions } from '../contracts/verification.js';
import { Log } from '../log/log.js';
import { reword } from '../log/wordings.js';
import { Frame, NO_CALL_SITE } from '../state/frame.js';
import { type Register, UNINITIALIZED, UNKNOWN_SCALAR } from '../state/register.js';
import { NO_SECTIONS, State } from '../state/state.js';
import { Code } from './code.js';
import { Counters } from './counters.js';
import { History } from './history.js';
import { attempt, Rejected, Unsupported } from './outcomes.js';
import type { ProgramInfo } from './program-info.js';

/** One run of the verifier: the program, the path being explored, and all that paths share. */
export class Env implements Reporter {
  readonly code: Code;
  readonly output: Log;
  readonly counters = new Counters();
  readonly history = new History();
  readonly behaviours: Behaviours;
  readonly observer: Observer | undefined;
  /** `CAP_BPF`: loops, calls and precision tracking. */
  readonly privileged: boolean;
  /** `CAP_PERFMON`: pointers may leak, the stack may be read uninitialised, and speculation is no concern. */
  readonly mayLeak: boolean;
  readonly strictAlignment: boolean;

  state: State;
  /** The innermost frame of `state`. */
  frame: Frame;
  insn = 0;
  previousInsn = -1;
  isExploring = false;
  /** The paths still to explore, and the length of the log when each was queued. */
  readonly queue: State[] = [];
  readonly queuedLogEnds: number[] = [];
  /** Lists of checkpoints, hashed by instruction and call site. */
  checkpoints: (State | null)[] = [];
  /** Masks against speculation depend on exact bounds, so from now on scalars must match exactly. */
  needsExactScalars = false;
  hasThrown = false;
  lastId = 0;
  /** The references that the main function starts with. */
  readonly argumentReferences: number[] = [];

  constructor(
    readonly program: ProgramInfo,
    options: VerifierOptions,
    /** Makes the handle that models are given, which the lower layers cannot import. */
    readonly pathFor: (env: Env) => Path,
  ) {
    this.privileged = program.capable('bpf');
    this.mayLeak = program.capable('perfmon');
    this.strictAlignment =
      program.hasFlag(ProgramFlag.strictAlignment) && !program.hasFlag(ProgramFlag.anyAlignment);
    this.behaviours = options.kernel.behaviours;
    this.observer = options.observer;
    this.code = new Code(program.request.instructions, program.index, !this.mayLeak);
    this.output = new Log(options.log ?? {}, !this.privileged, this.behaviours);
    this.frame = Frame.enter({
      index: 0,
      subprogram: 0,
      callSite: NO_CALL_SITE,
      role: 'function',
      asyncDepth: 0,
    });
    this.state = new State([this.frame], NO_SECTIONS);
  }

  get instruction(): Instruction {
    return this.code.instructions[this.insn];
  }

  get sleepable(): boolean {
    return this.program.sleepable || this.state.sections.sleepable;
  }

  get inRcu(): boolean {
    const { rcu, lock } = this.state.sections;
    return rcu || lock !== undefined || !this.sleepable;
  }

  /** A stale pointer is just a number to those who may see addresses. */
  get invalidated(): Register {
    return this.mayLeak ? UNKNOWN_SCALAR : UNINITIALIZED;
  }

  /** Makes `state` the current one. Call it again when its frames change. */
  follow(state: State): void {
    this.state = state;
    this.frame = state.frame;
  }

  newId(): number {
    return ++this.lastId;
  }

  /** Whether using the register as a number would leak an address. */
  leaks(register: Register): boolean {
    return !this.mayLeak && !register.isScalar;
  }

  /** Adds to the current instruction's entry in the history, making one if it has none. */
  record(flags: number, links?: readonly number[]): void {
    const { history } = this;
    if (history.open < 0) history.begin(this.state.historyEnd++, this.insn, this.previousInsn);
    history.amend(flags, links);
  }

  snapshot(): Snapshot {
    const { frames, sections, speculative } = this.state;
    return {
      frames: frames.map(({ activation, registers, stack, references }) => ({
        activation,
        registers: [...registers],
        stack: [...stack],
        references,
      })),
      sections,
      speculative,
    };
  }

  log(text: string): void {
    this.output.write(text);
  }

  reject(code: string, errno: ErrnoName, message: string, operands?: Operands): never {
    this.refuse({ code, errno, message, operands });
  }

  /** Rejects at an instruction that no path is at. */
  rejectAt(insn: number, code: string, errno: ErrnoName, message: string, operands?: Operands): never {
    this.refuse({ code, errno, message, operands }, insn);
  }

  refuse(reason: Refusal, insn = this.isExploring ? this.insn : undefined): never {
    const refusal = reword(reason, this.behaviours);
    if (refusal.message) this.log(`${refusal.message}\n`);
    throw new Rejected(refusal, insn);
  }

  /** Follows a rejection with another line, as a check that called the failed one does. */
  extend({ refusal, insn }: Rejected, line: string, errno = refusal.errno, operands?: Operands): never {
    if (line) this.log(`${line}\n`);
    const message = [refusal.message, line].filter(Boolean).join('\n');
    throw new Rejected({ ...refusal, errno, message, operands: { ...operands, ...refusal.operands } }, insn);
  }

  /** Runs a check, and extends its rejection with `line`. */
  withNote(check: () => void, line: string, errno?: ErrnoName): void {
    const rejected = attempt(check);
    if (rejected) this.extend(rejected, line, errno);
  }

  unsupported(feature: string): never {
    throw new Unsupported(feature);
  }
}
