// The same files on several kernels.
import { basename } from 'node:path';
import { readFile } from '@drybpf/common/files';
import type { Input } from '@drybpf/common/inputs';
import type { Environment } from '@drybpf/common/kernel';
import { explainVerdicts, type KernelVerdict } from '@drybpf/linux';
import { createChecker, failedObject, type Checker, type Settings } from './checker.js';
import type { ObjectResult, ProgramResult } from './results.js';

function problemOf({ diagnostic, hint, message = '', code = '', source }: ProgramResult): string {
  const summary = diagnostic?.title ?? (message.split('\n')[0] || code);
  // For a map, the kernel gives only an error number, and the hint is the cause.
  const text = code === 'map-rejected' && hint !== undefined ? `${summary}: ${hint}` : summary;
  return source?.line ? `${text} (${basename(source.file)}:${source.line})` : text;
}

function verdictOf(result: ProgramResult): KernelVerdict {
  const { kernel = '', verdict, missing } = result;
  return { kernel, verdict, missing, problem: problemOf(result) };
}

/** Why a program is not accepted everywhere, given its results on some kernels. */
export function reasonFor(results: readonly ProgramResult[]): string {
  return explainVerdicts(results.map(verdictOf)).join('; ');
}

/** Takes the merged results of an object apart again: for each program, its result on each kernel. */
export function byProgram<T>(results: readonly T[], kernels: readonly string[]): T[][] {
  const { length } = kernels;
  return Array.from({ length: results.length / length }, (_, at) =>
    results.slice(at * length, (at + 1) * length),
  );
}

/** One object's results on each kernel, as one with each program once for each kernel. */
function merge(results: readonly ObjectResult[], kernels: readonly string[]): ObjectResult {
  const failed = results.find(({ problem }) => problem);
  if (failed) return failed;
  const programs = results[0].programs.flatMap((_, index) =>
    results.map((result, at) => {
      const program = { ...result.programs[index], kernel: kernels[at] };
      return { ...program, reason: reasonFor([program]) || undefined };
    }),
  );
  return { ...results[0], programs };
}

/** A pipe can be read only once. */
function withBytes(input: Input): Input {
  return input.bytes || input.problem !== undefined ? input : { ...input, bytes: readFile(input.path) };
}

export async function createCheckerForAll(
  settings: Settings,
  environments: readonly Environment[],
): Promise<Checker> {
  const checkers = await Promise.all(environments.map((environment) => createChecker(settings, environment)));
  if (checkers.length === 1) return checkers[0];
  return async (input, isOneOfMany) => {
    let read: Input;
    try {
      read = withBytes(input);
    } catch (error) {
      return [failedObject(input.path, undefined, error)];
    }
    const answers: ObjectResult[][] = [];
    for (const check of checkers) answers.push(await check(read, isOneOfMany));
    return answers[0].map((_, index) =>
      merge(
        answers.map((objects) => objects[index]),
        settings.kernels,
      ),
    );
  };
}
