import {
  loadBundledKernel,
  prepareVerification,
  withCpus,
  type ProgramReport,
  type VerifyObjectOptions,
} from '@drybpf/linux';
import { openObject, type BpfObject } from '@drybpf/loader';
import { Runtime, type LoadedObject, type RuntimeOptions } from '@drybpf/runtime';
import { CAPABILITIES, isCapable, type LoadRequest } from '@drybpf/uapi';
import { instantiate } from './instantiate.js';
import { LoadError } from './load-error.js';

export interface LoadObjectOptions
  extends
    Omit<VerifyObjectOptions, 'programs' | 'together'>,
    Omit<RuntimeOptions, 'kernel' | 'probeLoads' | 'guardsSpeculation'> {
  /**
   * The programs to load, besides those that a program array or a struct_ops map starts with.
   * By default, all but those in a `SEC("?…")`.
   */
  readonly programs?: readonly string[];
}

export interface RunnableObject extends LoadedObject {
  /** The object's own stand-in for a kernel: its clock, its task and its memory. */
  readonly runtime: Runtime;
}

/** Verifies an object and loads it into a new runtime. Throws a `LoadError` unless the kernel would accept it. */
export async function loadObject(
  source: Uint8Array | BpfObject,
  options: LoadObjectOptions = {},
): Promise<RunnableObject> {
  const object = source instanceof Uint8Array ? openObject(source, options) : source;
  const base = typeof options.kernel === 'object' ? options.kernel : await loadBundledKernel(options.kernel);
  const kernel = options.cpus === undefined ? base : withCpus(base, options.cpus);
  const verification = prepareVerification(object, kernel, { ...options, together: true });

  const accepted = new Map<string, LoadRequest>();
  const others: ProgramReport[] = [];
  for (const name of programsToLoad(object, options.programs)) {
    const report = verification.verify(name);
    if (report.verdict === 'success') accepted.set(name, report.request);
    else others.push(report);
  }
  if (others.length > 0) throw LoadError.of(others);

  const guardsSpeculation = !isCapable(options.capabilities ?? CAPABILITIES, 'perfmon');
  const runtime = new Runtime({ ...options, kernel, probeLoads: true, guardsSpeculation });
  return Object.assign(instantiate(runtime, verification.prepared, accepted), { runtime });
}

function programsToLoad({ programs, maps }: BpfObject, wanted: readonly string[] | undefined): Set<string> {
  const held = maps
    .filter(({ autocreate }) => autocreate)
    .flatMap(({ type, slots, members }) => [...(type === 'prog_array' ? slots : members).values()]);
  return new Set([
    ...(wanted ?? programs.filter(({ autoload }) => autoload).map(({ name }) => name)),
    ...held,
  ]);
}
