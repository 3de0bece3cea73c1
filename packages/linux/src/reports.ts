import type { LoadRefusal, Note, ObjectProgram, PoisonedInstruction } from '@drybpf/loader';
import type { LineInfo, LoadRequest } from '@drybpf/uapi';
import type { Statistics, VerifierResult } from '@drybpf/verifier';

export interface Described {
  readonly program: ObjectProgram;
  readonly notes: readonly Note[];
}

/** The verifier's answer. The log is as libbpf hands it on, with poisoned instructions spelled out. */
export type VerifiedReport = VerifierResult &
  Described & {
    readonly stage: 'verifier';
    readonly request: LoadRequest;
    readonly poisoned: readonly PoisonedInstruction[];
    /** The source line of a rejection. */
    readonly source: LineInfo | undefined;
  };

/** A load that libbpf gave up: before the verifier or, with a log and statistics, after it accepted. */
export interface RefusedReport extends Described {
  readonly stage: 'loader';
  readonly verdict: 'failure';
  readonly errno: number;
  readonly log: string;
  readonly statistics: Statistics | undefined;
  readonly refusal: LoadRefusal;
}

export type ProgramReport = VerifiedReport | RefusedReport;
