import { readFileSync } from 'node:fs';
import { openObject, prepareVerification, standardModels } from '@drybpf/linux';
import { kernel, verifyAssembly } from '@drybpf/test-kit';
import { verifyProgram } from '@drybpf/verifier';
import { diagnose } from '../src/index.js';

const optionsFor = (replay) => ({ kernel, models: standardModels, replay });

/** A report and the options that explain it. */
export function assembly(source, settings = {}) {
  const report = verifyAssembly(source, settings);
  const { capabilities, models = [] } = settings;
  const again = { kernel, capabilities, models: [...standardModels, ...models] };
  return [report, optionsFor((observer) => verifyProgram(report.request, { ...again, observer }))];
}

/** The same for each program of an object in `mistakes`. */
export function programsOf(name) {
  const object = openObject(readFileSync(new URL(`mistakes/${name}.bpf.o`, import.meta.url)), { name });
  const verification = prepareVerification(object, kernel);
  return object.programs.map((program) => [
    verification.verify(program),
    { ...optionsFor((observer) => verification.verify(program, { observer })), object },
  ]);
}

export const diagnoseAssembly = (source, settings) => diagnose(...assembly(source, settings));
export const diagnoseMistake = (name) => diagnose(...programsOf(name).at(-1));
