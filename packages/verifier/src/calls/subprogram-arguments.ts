import type { Env } from '../environment/env.js';
import { attempt, Rejected } from '../environment/outcomes.js';
import type { Subprogram, SubprogramParameter } from '../environment/subprogram.js';
import { borrowedDynptr, readDynptr } from '../memory/dynptr.js';
import { checkTypedBuffer } from '../memory/indirect.js';
import { checkArgumentOffset } from '../memory/offsets.js';
import { mayBeNull, RegType, TypeFlag } from '../state/register-type.js';
import { objectPointer, pointer, type Register, UNKNOWN_SCALAR } from '../state/register.js';
import { checkArgumentStruct, checkArgumentType } from './argument-type.js';
import { parametersOf } from './parameters.js';
import { matchPrototype } from './untagged-arguments.js';

const OBJECT_TYPES = [RegType.object, RegType.object | TypeFlag.trusted, RegType.object | TypeFlag.rcu];

function checkArgument(env: Env, register: number, parameter: SubprogramParameter): void {
  const { type, isNull } = env.frame.registers[register];
  const refuse = (expected: string, message: string): never =>
    env.reject('argument-type', 'EINVAL', message, { register, expected });
  switch (parameter.kind) {
    case 'scalar':
      if (type !== RegType.scalar) refuse('scalar', `R${register} is not a scalar`);
      return;
    case 'arena':
      if (type !== RegType.arena && type !== RegType.scalar)
        refuse('arena', `R${register} is not a pointer to arena or scalar.`);
      return;
    case 'context':
      checkArgumentOffset(env, register);
      if (type !== RegType.context) refuse('ctx', `arg#${register - 1} expects pointer to ctx`);
      return;
    case 'dynptr':
      checkArgumentOffset(env, register);
      readDynptr(env, register);
      return;
    case 'memory':
      checkArgumentOffset(env, register);
      env.withNote(
        () => {
          checkTypedBuffer(env, register, parameter.size);
        },
        '',
        'EINVAL',
      );
      if (!parameter.nullable && mayBeNull(type))
        env.reject('unchecked-null-argument', 'EINVAL', `arg#${register - 1} is expected to be non-NULL`, {
          register,
        });
      return;
    case 'object':
      if (parameter.nullable && isNull) return;
      checkArgumentType(env, register, OBJECT_TYPES, parameter.nullable ? TypeFlag.nullable : 0);
      checkArgumentStruct(env, register, parameter.type);
      checkArgumentOffset(env, register);
  }
}

/**
 * Checks the registers against the function's BTF, and gives the mismatch. Only a global function is
 * refused for one; a static function's BTF is just no longer relied on.
 */
export function matchArguments(env: Env, subprogram: Subprogram): Rejected | undefined {
  if (!subprogram.func || subprogram.isUnreliable)
    return subprogram.isGlobal
      ? new Rejected({ code: 'global-function-signature', errno: 'EINVAL', message: '' }, env.insn)
      : undefined;
  const mismatch = attempt(() => {
    if (!env.behaviours.hasArgumentTags) {
      matchPrototype(env, subprogram, subprogram.isGlobal);
      return;
    }
    parametersOf(env, subprogram).forEach((parameter, index) => {
      checkArgument(env, index + 1, parameter);
    });
  });
  if (mismatch?.refusal.errno === 'EFAULT') throw mismatch;
  if (mismatch) subprogram.isUnreliable = true;
  return mismatch;
}

/** What a global function must assume of an argument, whoever calls it. */
export function assumedArgument(env: Env, parameter: SubprogramParameter): Register {
  switch (parameter.kind) {
    case 'scalar':
    case 'arena':
      return UNKNOWN_SCALAR;
    case 'context':
      return pointer(RegType.context);
    // It could be any kind, and this is the kind whose writes can move the packet.
    case 'dynptr':
      return borrowedDynptr(env, 'skb');
    case 'memory':
      return pointer(RegType.memory | (parameter.nullable ? TypeFlag.nullable : 0), {
        size: parameter.size,
      }).withId(env.newId());
    case 'object':
      return objectPointer(
        parameter.type,
        TypeFlag.trusted | (parameter.nullable ? TypeFlag.nullable : 0),
      ).withId(env.newId());
  }
}
