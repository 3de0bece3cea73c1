import { basename } from 'node:path';
import { isInputError, stackOf } from '@drybpf/common/errors';
import type { Input } from '@drybpf/common/inputs';
import type { Environment } from '@drybpf/common/kernel';
import { describeProblem, labelOf, objectsOf, type ObjectInFile } from '@drybpf/common/objects';
import { findMissing, prepareVerification, type Verification } from '@drybpf/linux';
import type { BpfObject, MapOverride, ObjectProgram, Preset } from '@drybpf/loader';
import type { Filter } from '@drybpf/stats';
import type { LogOptions } from '@drybpf/verifier';
import type { LoadSettings } from '../environment.js';
import { resultOf, resultOfBug, type ObjectResult, type ProgramResult } from './results.js';

/** Everything that decides a file's results. It crosses to worker threads, so it is plain data. */
export interface Settings extends LoadSettings {
  readonly log: LogOptions;
  readonly fixups: 'maps' | 'veristat';
  readonly together?: boolean;
  /** Whether a rejection gets a diagnostic. */
  readonly explains?: boolean;
  readonly filters: readonly Filter[];
}

/** `isOneOfMany` lets an object pass over presets and overrides that are meant for the others. */
export type Checker = (input: Input, isOneOfMany: boolean) => Promise<ObjectResult[]>;

export const nameOfSetting = (setting: Preset | MapOverride): string =>
  'variable' in setting ? `variable '${setting.variable}'` : `map '${setting.map}'`;

export function failedObject(path: string, embedded: string | undefined, error: unknown): ObjectResult {
  const label = labelOf(path, embedded);
  const problem: ObjectResult['problem'] = isInputError(error)
    ? { kind: error.name === 'SettingError' ? 'setting' : 'file', message: describeProblem(label, error) }
    : { kind: 'bug', message: `${label}: internal error: ${stackOf(error)}` };
  return { path, embedded, problem, notes: [], programs: [], skipped: 0, applied: [] };
}

/** A kernel that turns out to be damaged spoils every file, so it ends the run. */
function rethrowIfFatal(error: unknown): void {
  if (isInputError(error) && error.name === 'KernelError') throw error;
}

function settingsFor({ variables, maps }: BpfObject, { verification }: Settings): Settings['verification'] {
  return {
    ...verification,
    presets: verification.presets.filter(({ variable }) => variables.some(({ name }) => name === variable)),
    mapOverrides: verification.mapOverrides.filter(({ map }) =>
      maps.some(({ name }) => map === name || map === `${name}.inner`),
    ),
  };
}

export async function createChecker(settings: Settings, environment: Environment): Promise<Checker> {
  const { kernel, plugins } = environment;
  const { log, fixups, together, filters, strict } = settings;
  const selects = filters.length > 0 ? (await import('@drybpf/stats')).selectsName : (): boolean => true;

  async function checkProgram(
    path: string,
    verification: Verification,
    program: ObjectProgram,
  ): Promise<ProgramResult> {
    try {
      const report = verification.verify(program);
      const missing =
        settings.kernels.length > 1 ? findMissing(report, verification.prepared.object, kernel) : undefined;
      const result = { missing, ...resultOf(report) };
      if (report.verdict !== 'failure' || !settings.explains) return result;
      const { explanationOf } = await import('../explaining/diagnose.js');
      return { ...result, ...explanationOf(environment, path, verification, report) };
    } catch (error) {
      if (isInputError(error)) throw error;
      return resultOfBug(program, error);
    }
  }

  async function checkObject(
    path: string,
    { embedded, open }: ObjectInFile,
    isOneOfMany: boolean,
  ): Promise<ObjectResult> {
    const object = open(strict);
    const own = isOneOfMany ? settingsFor(object, settings) : settings.verification;
    const verification = prepareVerification(object, kernel, { ...own, plugins, log, fixups, together });
    const file = labelOf(basename(path), embedded);
    const selected = object.programs.filter(({ name }) => selects(filters, file, name));
    const programs: ProgramResult[] = [];
    for (const program of selected) programs.push(await checkProgram(path, verification, program));
    return {
      path,
      embedded,
      notes: object.notes,
      programs,
      skipped: object.programs.length - selected.length,
      applied: [...own.presets, ...own.mapOverrides].map(nameOfSetting),
    };
  }

  async function guard(
    path: string,
    embedded: string | undefined,
    check: () => Promise<ObjectResult[]>,
  ): Promise<ObjectResult[]> {
    try {
      return await check();
    } catch (error) {
      rethrowIfFatal(error);
      return [failedObject(path, embedded, error)];
    }
  }

  return (input, isOneOfMany) =>
    guard(input.path, undefined, async () => {
      const objects = objectsOf(input);
      const results: ObjectResult[] = [];
      for (const found of objects) {
        const check = async (): Promise<ObjectResult[]> => [
          await checkObject(input.path, found, isOneOfMany || objects.length > 1),
        ];
        results.push(...(await guard(input.path, found.embedded, check)));
      }
      return results;
    });
}
