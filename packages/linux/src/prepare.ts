import { parseMapOverride, parsePreset, prepareObject, rewriteLog } from '@drybpf/loader';
import type {
  BpfObject,
  LinkedProgram,
  LinkOptions,
  LoadRefusal,
  MapOverride,
  Note,
  ObjectProgram,
  PoisonedInstruction,
  PreparedObject,
  PrepareOptions,
  Preset,
} from '@drybpf/loader';
import { SettingError } from '@drybpf/loader';
import type { Kernel, LineInfo, LoadRequest } from '@drybpf/uapi';
import { verifyProgram } from '@drybpf/verifier';
import type { LogOptions, Model, Observer, VerifierResult } from '@drybpf/verifier';
import { registrationsOf, withPlugins } from './models.js';

export interface VerificationOptions extends Omit<PrepareOptions, 'presets' | 'mapOverrides'> {
  /** Models of your own. One of the same thing as a standard model replaces it. Pass the same list each time. */
  readonly plugins?: readonly Model[];
  /** Values for global variables, such as `config.limit = 10`. */
  readonly presets?: readonly (Preset | string)[];
  /** Changes to maps, such as `events.max_entries=4096`. */
  readonly mapOverrides?: readonly (MapOverride | string)[];
  /** `ProgramFlag` bits to add to every program. */
  readonly flags?: number;
  readonly log?: LogOptions;
}

/** Settings for one program. Its `flags` add to the object's, and the rest outranks them. */
export interface ProgramOptions extends LinkOptions {
  readonly log?: LogOptions;
  readonly observer?: Observer;
}

interface Described {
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

/** A program that never reached the verifier. */
export interface RefusedReport extends Described {
  readonly stage: 'loader';
  readonly verdict: 'failure';
  readonly errno: number;
  readonly log: string;
  readonly statistics: undefined;
  readonly refusal: LoadRefusal;
}

export type ProgramReport = VerifiedReport | RefusedReport;

/** An object, ready to have its programs verified one at a time, in any order. */
export interface Verification {
  /** The loader's view, with the maps that the programs share. */
  readonly prepared: PreparedObject;
  verify(program: ObjectProgram | string, options?: ProgramOptions): ProgramReport;
}

function findProgram(object: BpfObject, name: string): ObjectProgram {
  const program = object.programs.find((candidate) => candidate.name === name);
  if (program) return program;
  const names = object.programs.map((candidate) => candidate.name).join(', ');
  throw new SettingError(
    'unknown-program',
    `there is no program '${name}'; the object has ${names || 'none'}`,
  );
}

function report(program: ObjectProgram, linked: LinkedProgram, result: VerifierResult): VerifiedReport {
  const { request, poisoned, notes } = linked;
  const rejected = result.verdict === 'failure';
  const insn = rejected ? result.rejection.insn : undefined;
  return {
    ...result,
    stage: 'verifier',
    log: rejected ? rewriteLog(result.log, poisoned) : result.log,
    program,
    notes,
    request,
    poisoned,
    source: insn === undefined ? undefined : request.lineInfo.findLast((line) => line.insn <= insn),
  };
}

/** The per-program form of `verifyObject`. Throws `SettingError` for an option that does not fit the object. */
export function prepareVerification(
  object: BpfObject,
  kernel: Kernel,
  options: VerificationOptions = {},
): Verification {
  const { plugins, presets, mapOverrides, flags = 0, log, ...loading } = options;
  const models = withPlugins(plugins);
  const prepared = prepareObject(object, kernel, {
    ...registrationsOf(models, kernel),
    ...loading,
    presets: presets?.map((preset) => (typeof preset === 'string' ? parsePreset(preset) : preset)),
    mapOverrides: mapOverrides?.map((change) =>
      typeof change === 'string' ? parseMapOverride(change) : change,
    ),
  });

  function verify(named: ObjectProgram | string, own: ProgramOptions = {}): ProgramReport {
    const program = typeof named === 'string' ? findProgram(object, named) : named;
    const linked = prepared.link(program, { ...own, flags: flags | (own.flags ?? 0) });
    if (!linked.ok) {
      const { refusal, notes } = linked;
      const { errno } = refusal;
      return {
        stage: 'loader',
        verdict: 'failure',
        errno,
        log: '',
        statistics: undefined,
        program,
        notes,
        refusal,
      };
    }
    const { capabilities } = options;
    const settings = { kernel, models, capabilities, log: own.log ?? log, observer: own.observer };
    return report(program, linked, verifyProgram(linked.request, settings));
  }
  return { prepared, verify };
}
