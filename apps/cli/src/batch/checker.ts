import { basename } from 'node:path';
import { isInputError, stackOf } from '@drybpf/common/errors';
import type { Input } from '@drybpf/common/inputs';
import type { Environment } from '@drybpf/common/kernel';
import { describeProblem, labelOf, objectsOf, type ObjectInFile } from '@drybpf/common/objects';
import { prepareVerification, type Verification } from '@drybpf/linux';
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
  readonly filters: readonly Filter[];
}

/** `isOneOfMany` lets an object pass over presets and overrides that are meant for the others. */
export type Checker = (input: Input, isOneOfMany: boolean) => ObjectResult[];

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

function checkProgram(verification: Verification, program: ObjectProgram): ProgramResult {
  try {
    return resultOf(verification.verify(program));
  } catch (error) {
    if (isInputError(error)) throw error;
    return resultOfBug(program, error);
  }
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

export async function createChecker(settings: Settings, { kernel, plugins }: Environment): Promise<Checker> {
  const { log, fixups, together, filters, strict } = settings;
  const selects = filters.length > 0 ? (await import('@drybpf/stats')).selectsName : (): boolean => true;

  function checkObject(path: string, { embedded, open }: ObjectInFile, isOneOfMany: boolean): ObjectResult {
    const object = open(strict);
    const own = isOneOfMany ? settingsFor(object, settings) : settings.verification;
    const verification = prepareVerification(object, kernel, { ...own, plugins, log, fixups, together });
    const file = labelOf(basename(path), embedded);
    const selected = object.programs.filter(({ name }) => selects(filters, file, name));
    return {
      path,
      embedded,
      notes: object.notes,
      programs: selected.map((program) => checkProgram(verification, program)),
      skipped: object.programs.length - selected.length,
      applied: [...own.presets, ...own.mapOverrides].map(nameOfSetting),
    };
  }

  function guard(path: string, embedded: string | undefined, check: () => ObjectResult[]): ObjectResult[] {
    try {
      return check();
    } catch (error) {
      rethrowIfFatal(error);
      return [failedObject(path, embedded, error)];
    }
  }

  return (input, isOneOfMany) =>
    guard(input.path, undefined, () =>
      objectsOf(input).flatMap((found, _, all) =>
        guard(input.path, found.embedded, () => [
          checkObject(input.path, found, isOneOfMany || all.length > 1),
        ]),
      ),
    );
}
