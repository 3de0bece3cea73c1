import { helperId, helperName, isKfuncCall } from '@drybpf/isa';
import { InputError, Trap } from './errors.js';
import { HELPERS } from './helpers/index.js';
import { KFUNCS } from './kfuncs/index.js';
import { kfuncName, type Library, type Routine } from './machine/machine.js';
import type { System } from './system.js';

/** The built-in helpers and kfuncs, and those that replace or add to them. A helper's key is its name or its number. */
export function createLibrary(
  system: System,
  ownHelpers: [string, Routine][],
  ownKfuncs: [string, Routine][],
): Library {
  const helpers = new Map(
    [...Object.entries(HELPERS), ...ownHelpers].map(([key, routine]) => [numberOf(key), routine]),
  );
  const kfuncs = new Map([...Object.entries(KFUNCS), ...ownKfuncs]);
  return (request, call) => {
    if (!isKfuncCall(call))
      return helpers.get(call.imm) ?? missing('helper', helperName(call.imm) ?? `#${call.imm}`);
    const name = kfuncName(system, request, call) ?? `#${call.imm}`;
    return kfuncs.get(name) ?? missing('kfunc', name);
  };
}

function numberOf(key: string): number {
  const id = /^\d+$/.test(key) ? Number(key) : helperId(key);
  if (id === undefined) throw new InputError(`there is no helper '${key}'`);
  return id;
}

function missing(kind: string, name: string): never {
  throw new Trap(
    'unimplemented',
    `the ${kind} ${name} has no implementation; a test can supply one in the option '${kind}s'`,
  );
}
