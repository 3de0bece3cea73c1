import type { Kernel } from '@drybpf/uapi';
import { SettingError } from './api/errors.js';
import type { PreparedObject, PrepareOptions } from './api/load.js';
import type { BpfObject, ObjectProgram } from './api/object.js';
import { createLinker } from './link/link-program.js';
import type { ParsedFunction, ParsedObject } from './model.js';
import { planStages } from './prepare/stages.js';
import { attempt } from './refusal.js';

function isParsed(object: BpfObject): object is ParsedObject {
  return 'externs' in object;
}

/**
 * Pairs an object with a kernel. Nothing of the kernel is read until a program needs it. Throws `SettingError`
 * when the options do not fit the object.
 */
export function prepareObject(
  object: BpfObject,
  kernel: Kernel,
  options: PrepareOptions = {},
): PreparedObject {
  if (!isParsed(object)) throw new TypeError('prepareObject takes what openObject returned');
  const stages = planStages(object, kernel, options);
  const link = createLinker(object, stages, options);
  const programs = new Map<ObjectProgram | string, ParsedFunction>();
  for (const program of object.programs.toReversed())
    programs.set(program, program).set(program.name, program);
  return {
    object,
    link(wanted, linkOptions = {}) {
      const name = typeof wanted === 'string' ? wanted : wanted.name;
      const program = programs.get(wanted) ?? programs.get(name);
      if (!program) throw new SettingError('unknown-program', `the object has no program '${name}'`);
      return link(program, linkOptions);
    },
    maps() {
      const outcome = attempt(stages.maps);
      return outcome.ok ? { ok: true, maps: [...outcome.value.maps.values()] } : outcome;
    },
  };
}
