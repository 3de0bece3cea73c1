import { Btf } from '@drybpf/btf';
import { isElf, readElf } from '@drybpf/elf';
import { prepareVerification, type ProgramReport, type Verification } from '@drybpf/linux';
import type { BpfObject, ObjectMap, PreparedObject } from '@drybpf/loader';
import { MapFlag, type LoadRequest, type MapType } from '@drybpf/uapi';
import type { Annotations, Mode } from './annotations.js';
import type { AnnotatedTestOptions } from './options.js';

/** The kernel's test loader has a buffer of this size, and a log that outgrows it fails the load. */
const LOG_SIZE = 2 * 2 ** 20;
const LOG_STATISTICS = 4;

const UNPRIVILEGED_HASHES: readonly MapType[] = ['hash', 'percpu_hash', 'hash_of_maps'];
const UNPRIVILEGED_MAPS: readonly MapType[] = [
  'array',
  'array_of_maps',
  'cgroup_array',
  'cgroup_storage',
  'percpu_array',
  'percpu_cgroup_storage',
  'perf_event_array',
  'prog_array',
  'ringbuf',
  'user_ringbuf',
];

/** One program in one mode. */
export interface Case {
  readonly program: string;
  readonly annotations: Annotations;
  readonly mode: Mode;
  /** The auxiliary programs of that mode. */
  readonly auxiliaries: readonly string[];
}

export type Load = {
  /** The verifier's log of the program under test. */
  readonly log: string;
  readonly statistics?: string;
  /** What the loader had to say. */
  readonly notes: readonly string[];
} & (
  | {
      readonly verdict: 'success';
      readonly prepared: PreparedObject;
      readonly programs: ReadonlyMap<string, LoadRequest>;
    }
  | { readonly verdict: 'failure' | 'unsupported'; readonly reason: string }
);

/** A file that a test names and that is of no use. */
export class TypesError extends Error {}

function isCreated({ type, flags }: ObjectMap, mode: Mode): boolean {
  if (mode === 'priv') return true;
  return UNPRIVILEGED_HASHES.includes(type) ? !(flags & MapFlag.zeroSeed) : UNPRIVILEGED_MAPS.includes(type);
}

function readTypes(path: string, { readFile }: AnnotatedTestOptions): Btf {
  try {
    if (!readFile) throw new Error('there is no readFile option to read it with');
    const bytes = readFile(path);
    const types = isElf(bytes) ? readElf(bytes).sections.find(({ name }) => name === '.BTF')?.data : bytes;
    if (!types) throw new Error('it has no .BTF section');
    return Btf.parse(types);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new TypesError(reason.includes(path) ? reason : `${path}: ${reason}`, { cause });
  }
}

function explain(report: ProgramReport): string {
  if (report.stage === 'loader') return [report.refusal.message, report.refusal.hint ?? []].flat().join('; ');
  if (report.verdict === 'unsupported') return report.feature;
  const message = report.verdict === 'failure' ? report.rejection.message.trim() : '';
  return `prog '${report.program.name}': BPF program load failed: -${report.errno}${message && `: ${message}`}`;
}

/** Loads an object for one subtest after another, as `bpf_object__load` would. */
export class CaseLoader {
  private readonly verifications = new Map<string, Verification>();

  constructor(
    private readonly object: BpfObject,
    private readonly options: AnnotatedTestOptions,
  ) {}

  load(test: Case): Load {
    const verification = this.prepare(test);
    const maps = this.object.maps.filter((map) => isCreated(map, test.mode));
    const programs = new Map<string, LoadRequest>();
    const notes = new Set<string>();
    let logs: Pick<Load, 'log' | 'statistics'> = { log: '' };

    for (const name of this.programsOf(test)) {
      const report =
        name === test.program ? this.verifyLogged(verification, test) : verification.verify(name);
      if (name === test.program) logs = { log: report.log, statistics: this.measure(verification, test) };
      for (const { message } of report.notes) notes.add(message);
      if (report.verdict !== 'success')
        return { ...logs, notes: [...notes], verdict: report.verdict, reason: explain(report) };
      programs.set(name, report.request);
    }

    for (const map of maps.filter(({ type }) => type === 'prog_array')) {
      for (const [slot, name] of map.slots) {
        if (programs.has(name)) continue;
        const reason = `map '${map.name}': failed to initialize slot [${slot}] to prog '${name}', which is not loaded; mark it __auxiliary${test.mode === 'priv' ? '' : '_unpriv'}`;
        return { ...logs, notes: [...notes], verdict: 'failure', reason };
      }
    }
    return { ...logs, notes: [...notes], verdict: 'success', prepared: verification.prepared, programs };
  }

  private prepare({ mode, annotations: { btfPath } }: Case): Verification {
    const key = `${mode} ${btfPath ?? ''}`;
    const verification =
      this.verifications.get(key) ??
      prepareVerification(this.object, this.options.kernel, {
        plugins: this.options.plugins,
        capabilities: mode === 'priv' ? undefined : ['sys_boot'],
        createsMap: (map) => isCreated(map, mode),
        coreTypes: btfPath === undefined ? undefined : readTypes(btfPath, this.options),
        fixups: 'none',
        together: true,
      });
    this.verifications.set(key, verification);
    return verification;
  }

  /** In the object's order. libbpf loads a struct_ops map's members, whatever they are annotated with. */
  private programsOf({ program, auxiliaries }: Case): string[] {
    const { programs, maps } = this.object;
    const wanted = new Set([
      program,
      ...auxiliaries,
      ...maps.flatMap(({ members }) => [...members.values()]),
    ]);
    return programs.map(({ name }) => name).filter((name) => wanted.has(name));
  }

  private verifyLogged(verification: Verification, { program, annotations }: Case): ProgramReport {
    const { flags, logLevel } = annotations;
    const level = Math.max(logLevel & 3, this.options.logLevel ?? 0);
    const statistics = (logLevel & LOG_STATISTICS) !== 0;
    const verify = (depth: 0 | 1 | 2): ProgramReport =>
      verification.verify(program, { flags, log: { level: depth, statistics, size: LOG_SIZE } });
    if (level > 0) return verify(level === 1 ? 1 : 2);
    if (statistics) return verify(0);

    // With no level, libbpf asks for no log, and loads a rejected program again to get one.
    const quiet = verification.verify(program, { flags });
    return quiet.verdict === 'failure' ? verify(1) : { ...quiet, log: '' };
  }

  /** A pass of its own, so that asking for statistics changes no log that a test matches. */
  private measure(verification: Verification, { program, annotations: { flags } }: Case): string | undefined {
    return this.options.statistics ? verification.verify(program, { flags }).log : undefined;
  }
}
