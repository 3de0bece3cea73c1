import { readFileSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { assembleRequest, type RequestOptions } from '@drybpf/assembly';
import {
  loadBundledKernel,
  openObject,
  prepareVerification,
  type ProgramOptions,
  type ProgramReport,
  standardModels,
  type VerificationOptions,
} from '@drybpf/linux';
import { encodeLoad, saveRecording } from '@drybpf/replay';
import type { Kernel, LoadRequest } from '@drybpf/uapi';
import {
  type LogOptions,
  type Model,
  type Observer,
  type VerifierOptions,
  type VerifierResult,
  verifyProgram,
} from '@drybpf/verifier';
import { expect } from 'vitest';

/** The bundled kernel. */
export const kernel: Kernel = await loadBundledKernel();
/** The bundled 6.1, which has none of the behaviours that came later. */
export const earlierKernel: Kernel = await loadBundledKernel('6.1');
/** The kernel that loads are recorded for. */
const recordedKernel: Kernel = await loadBundledKernel(process.env.DRYBPF_RECORD_KERNEL);

export interface AssemblyOptions extends RequestOptions {
  readonly kernel?: Kernel;
  /** Models beside the standard ones. */
  readonly models?: readonly Model[];
  /** A level, or all of the log's options. */
  readonly log?: LogOptions['level'] | LogOptions;
  readonly observer?: Observer;
}

export type AssemblyResult = VerifierResult & { readonly request: LoadRequest };

/** With `DRYBPF_RECORD` set to a folder, keeps the load and our answer there, for a real kernel to confirm. */
function record(request: LoadRequest, { kernel, capabilities, log }: Omit<VerifierOptions, 'models'>): void {
  const folder = process.env.DRYBPF_RECORD;
  if (!folder) return;
  const { testPath = '', currentTestName = '' } = expect.getState();
  const level = log?.level;
  // The guest gets no line information and a log of its own size, so we answer that very question.
  const options = { kernel, capabilities, models: standardModels, log: { level } };
  saveRecording(folder, {
    label: `${relative('.', testPath)} > ${currentTestName}`,
    load: encodeLoad(request, { kernel, capabilities, logLevel: level }),
    answer: verifyProgram({ ...request, lineInfo: [] }, options),
  });
}

/** The same program for the recorded kernel, unless that lacks a function, type or map that it names. */
function reassemble(source: string, options: RequestOptions): LoadRequest | undefined {
  try {
    return assembleRequest(source, recordedKernel, options);
  } catch {
    return undefined;
  }
}

/** Assembles a program and verifies it with the standard models. */
export function verifyAssembly(source: string, options: AssemblyOptions = {}): AssemblyResult {
  const { capabilities, observer } = options;
  const log = typeof options.log === 'number' ? { level: options.log } : options.log;
  const models = options.models ? [...standardModels, ...options.models] : standardModels;
  const settings = { kernel: options.kernel ?? kernel, capabilities, log, observer };
  const request = assembleRequest(source, settings.kernel, options);
  // No real kernel stands behind a test's own models or kernel.
  if (process.env.DRYBPF_RECORD && !options.models && [kernel, earlierKernel].includes(settings.kernel)) {
    const own = settings.kernel === recordedKernel ? request : reassemble(source, options);
    if (own) record(own, { ...settings, kernel: recordedKernel });
  }
  return { ...verifyProgram(request, { ...settings, models }), request };
}

export interface FixtureOptions
  extends VerificationOptions, Pick<ProgramOptions, 'attachProgram' | 'observer'> {
  readonly kernel?: Kernel;
}

/** Loads and verifies one program of a committed object. */
export function verifyFixture(url: URL, program: string, options: FixtureOptions = {}): ProgramReport {
  const { kernel: own, attachProgram, observer, ...loading } = options;
  const [name] = basename(url.pathname).split('.');
  const verification = prepareVerification(openObject(readFileSync(url), { name }), own ?? kernel, loading);
  const report = verification.verify(program, { attachProgram, observer });
  if (report.stage === 'verifier' && (own ?? kernel) === recordedKernel && !options.plugins)
    record(report.request, { ...loading, kernel: recordedKernel });
  return report;
}
