import { describeError, stackOf } from '@drybpf/common/errors';
import type { Diagnostic } from '@drybpf/explain';
import type { Missing, ProgramReport } from '@drybpf/linux';
import type { Note, ObjectProgram, PoisonedInstruction } from '@drybpf/loader';
import type { AttachType, LineInfo, ProgramType } from '@drybpf/uapi';
import type { Statistics } from '@drybpf/verifier';

/** What the commands print of a report. It crosses from worker threads, so it is plain data. */
export interface ProgramResult {
  readonly name: string;
  readonly section: string;
  readonly type: ProgramType;
  readonly attachType?: AttachType;
  /** Instructions, once linked. */
  readonly size: number;
  readonly verdict: ProgramReport['verdict'];
  readonly errno: number;
  readonly log: string;
  readonly statistics?: Statistics;
  readonly notes: readonly Note[];
  /** Who refused it, the name of the rule, and what it said; or what is unsupported. */
  readonly stage?: ProgramReport['stage'];
  readonly code?: string;
  readonly message?: string;
  readonly hint?: string;
  readonly insn?: number;
  readonly source?: LineInfo;
  readonly diagnostic?: Diagnostic;
  /** Only in a run on several kernels: which one, what it lacks, and why it does not accept the program. */
  readonly kernel?: string;
  readonly missing?: Missing;
  readonly reason?: string;
  /** The stack of a bug of ours, or of a plugin's. */
  readonly bug?: string;
}

export interface ObjectResult {
  readonly path: string;
  readonly embedded?: string;
  /** The one line that says why it has no results. `setting` is an option that does not fit it. */
  readonly problem?: { readonly kind: 'file' | 'setting' | 'bug'; readonly message: string };
  readonly notes: readonly Note[];
  readonly programs: readonly ProgramResult[];
  /** How many programs the filters left out. */
  readonly skipped: number;
  /** The presets and map overrides that it has a variable or a map for. */
  readonly applied: readonly string[];
}

/** `probe`, or `probe on 6.1` in a run on several kernels. */
export function nameOf({ name, kernel }: ProgramResult): string {
  return kernel === undefined ? name : `${name} on ${kernel}`;
}

function explainPoison(poison: PoisonedInstruction): string {
  switch (poison.kind) {
    case 'core':
      return `this kernel has nothing that matches ${poison.relocation}`;
    case 'map':
      return `map '${poison.map}' was not created`;
    case 'kfunc':
      return `this kernel has no kfunc '${poison.kfunc}'`;
  }
}

function outline({ name, section, type, attachType, instructions }: ObjectProgram): ProgramResult {
  const size = instructions.length;
  return { name, section, type, attachType, size, verdict: 'unsupported', errno: 0, log: '', notes: [] };
}

export function resultOf(report: ProgramReport): ProgramResult {
  const { verdict, errno, log, statistics, notes, stage } = report;
  const common = { ...outline(report.program), verdict, errno, log, statistics, notes };
  if (report.stage === 'loader') {
    const { code, message, hint } = report.refusal;
    return { stage, code, message, hint, ...common };
  }

  const { type, attachType, instructions } = report.request;
  const linked = { ...common, type, attachType, size: instructions.length };
  if (report.verdict === 'success') return linked;
  if (report.verdict === 'unsupported') return { ...linked, message: report.feature };
  const { code, message, insn } = report.rejection;
  const poison = report.poisoned.find((poisoned) => poisoned.insn === insn);
  return {
    stage,
    ...linked,
    code,
    message,
    insn,
    source: report.source,
    hint: poison && explainPoison(poison),
  };
}

/** There is no verdict, so it is not an accepted one. */
export function resultOfBug(program: ObjectProgram, error: unknown): ProgramResult {
  return { ...outline(program), message: `internal error: ${describeError(error)}`, bug: stackOf(error) };
}
