import { ProgramFlag } from '@drybpf/uapi';
import { boundsViolation, type Scalar, withoutBounds } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { FRAME_POINTER, type Frame } from '../state/frame.js';
import { RegType } from '../state/register-type.js';
import { LINKED_BY_OFFSET, type Register, UNINITIALIZED } from '../state/register.js';
import { markRegisterRead } from './liveness.js';

function refuseNumber(env: Env, register: number): never {
  env.reject('invalid-register', 'EINVAL', `R${register} is invalid`, { register });
}

/** Checks and records a read of a register: of all of it, or of its low half. */
export function useRegister(env: Env, register: number, whole = true): Register {
  if (register > FRAME_POINTER) refuseNumber(env, register);
  env.output.touched.registers |= 1 << register;
  const { registers, marks } = env.frame;
  const value = registers[register];
  if (value.type === RegType.uninitialized)
    env.reject('uninitialized-register', 'EACCES', `R${register} !read_ok`, { register });
  if (register !== FRAME_POINTER && !marks.isWritten(register)) markRegisterRead(env, register, whole);
  return value;
}

/** Checks and records a write of a register. The caller stores the value. */
export function defineRegister(env: Env, register: number): void {
  if (register >= FRAME_POINTER) {
    if (register > FRAME_POINTER) refuseNumber(env, register);
    env.reject('frame-pointer-write', 'EACCES', 'frame pointer is read only', { register });
  }
  env.output.touched.registers |= 1 << register;
  env.frame.marks.written |= 1 << register;
}

export const LAST_ARGUMENT = 5;
const CALLER_SAVED = (1 << (LAST_ARGUMENT + 1)) - 1;

/** Forgets r0 to r5. */
export function clearCallerSaved({ registers }: Frame): void {
  for (let register = 0; register <= LAST_ARGUMENT; register++) registers[register] = UNINITIALIZED;
}

/** Forgets r0 to r5, as a write of each. */
export function clobberCallerSaved(env: Env, frame = env.frame): void {
  clearCallerSaved(frame);
  frame.marks.written |= CALLER_SAVED;
  env.output.touched.registers |= CALLER_SAVED;
}

/** A register that is about to be copied. A scalar gets an id, so that the copy stays linked to it. */
export function linkForCopy(env: Env, register: number): Register {
  const { registers } = env.frame;
  let source = registers[register];
  if (!source.isScalar) return source;
  if (source.id & LINKED_BY_OFFSET) source = source.unlinked();
  if (source.id === 0 && !(source.value.isConstant && env.behaviours.recordsLinks))
    source = source.withId(env.newId());
  return (registers[register] = source);
}

/** Bounds can contradict each other on a path that cannot happen. The kernel then drops them. */
export function checkBounds(env: Env, value: Scalar, context: string): Scalar {
  const violation = value.isPoint ? undefined : boundsViolation(value);
  if (violation === undefined || !env.behaviours.checksBoundsInvariants) return value;
  const message = `REG INVARIANTS VIOLATION (${context}): ${violation}`;
  if (env.program.hasFlag(ProgramFlag.testRegisterInvariants))
    env.reject('register-invariants', 'EFAULT', message);
  env.log(`${message}\n`);
  return withoutBounds(value);
}
