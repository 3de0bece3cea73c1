import type { Env } from '../environment/env.js';
import { typeName } from '../state/register-type.js';
import type { Register } from '../state/register.js';

export const NO_REGISTER = -1;

/** A load or store through a pointer register. */
export interface AccessRequest {
  readonly register: number;
  readonly pointer: Register;
  /** The instruction's offset plus the pointer's constant one. */
  readonly off: number;
  readonly size: number;
  readonly write: boolean;
  /** The register that is loaded or stored, or `NO_REGISTER`. */
  readonly operand: number;
  readonly signExtends: boolean;
}

/** Rejects a store that would put an address where the program's user could read it. */
export function checkNoLeak(env: Env, { write, operand }: AccessRequest, place: string): void {
  if (write && operand !== NO_REGISTER && env.leaks(env.frame.registers[operand]))
    env.reject('pointer-leak', 'EACCES', `R${operand} leaks addr into ${place}`, {
      register: operand,
      place,
    });
}

export function refuseWrite(env: Env, register: number, pointer: Register): never {
  env.reject('read-only-memory', 'EACCES', `R${register} cannot write into ${typeName(pointer.type)}`, {
    register,
  });
}
