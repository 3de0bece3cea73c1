import { parseMapOverride, parsePreset, prepareObject, rewriteLog, SettingError } from '@drybpf/loader';
import type {
  BpfObject,
  LinkedProgram,
  LinkOptions,
  LoadRefusal,
  MapOverride,
  ObjectProgram,
  PreparedObject,
  PrepareOptions,
  Preset,
} from '@drybpf/loader';
import type { Kernel } from '@drybpf/uapi';
import { verifyProgram } from '@drybpf/verifier';
import type { LogOptions, Model, Observer, VerifierResult } from '@drybpf/verifier';
import { withoutGuess } from './later-symbols.js';
import { hasDestructor, withPlugins } from './models.js';
import type { Described, ProgramReport, RefusedReport, VerifiedReport } from './reports.js';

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
  /**
   * Whether the object's programs count as loaded together. If they do not, libbpf fails when it fills a
   * program array with one of the others, as it does under veristat.
   */
  readonly together?: boolean;
}

/** Settings for one program. Its `flags` add to the object's, and the rest outranks them. */
export interface ProgramOptions extends LinkOptions {
  readonly log?: LogOptions;
  readonly observer?: Observer;
}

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

function refuse(described: Described, refusal: LoadRefusal, accepted?: VerifierResult): RefusedReport {
  const { log = '', statistics } = accepted ?? {};
  return {
    ...described,
    stage: 'loader',
    verdict: 'failure',
    errno: refusal.errno,
    log,
    statistics,
    refusal,
  };
}

function report(program: ObjectProgram, linked: LinkedProgram, result: VerifierResult): VerifiedReport {
  const { request, poisoned, notes } = linked;
  const rejected = result.verdict === 'failure';
  const insn = rejected ? result.rejection.insn : undefined;
  return {
    stage: 'verifier',
    ...result,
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
  const { plugins, presets, mapOverrides, flags = 0, log, together, ...loading } = options;
  const models = withPlugins(plugins);
  const prepared = prepareObject(object, kernel, {
    hasDestructor: (type) => hasDestructor(models, kernel, type),
    ...loading,
    presets: presets?.map((preset) => (typeof preset === 'string' ? parsePreset(preset) : preset)),
    mapOverrides: mapOverrides?.map((change) =>
      typeof change === 'string' ? parseMapOverride(change) : change,
    ),
  });

  function verify(named: ObjectProgram | string, own: ProgramOptions = {}): ProgramReport {
    const program = typeof named === 'string' ? findProgram(object, named) : named;
    const linked = prepared.link(program, { ...own, flags: flags | (own.flags ?? 0) });
    const described = { program, notes: linked.notes };
    if (!linked.ok) return refuse(described, linked.refusal);

    const { capabilities } = options;
    const settings = { kernel, models, capabilities, log: own.log ?? log, observer: own.observer };
    const result = verifyProgram(linked.request, settings);
    const late = result.verdict === 'success' && !together ? linked.lateRefusal : undefined;
    return late ? refuse(described, late, result) : report(program, linked, result);
  }
  return { prepared, verify: (program, own) => withoutGuess(verify(program, own), kernel, models) };
}
