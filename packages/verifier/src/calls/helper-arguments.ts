import type { HelperArgument, HelperSignature } from '../contracts/models.js';
import type { Env } from '../environment/env.js';
import { kernelStruct } from '../memory/object.js';
import { checkArgumentOffset } from '../memory/offsets.js';
import { checkUnguardedRelease } from '../memory/unguarded-dynptr.js';
import { baseType, isPacketData, mayBeNull, RegType, TypeFlag, typeName } from '../state/register-type.js';
import { useRegister } from '../tracking/operands.js';
import { markPrecise } from '../tracking/precision.js';
import { checkArgumentStruct, checkArgumentType } from './argument-type.js';
import type { CallHandle } from './call-handle.js';

function checkObject(env: Env, call: CallHandle, register: number, argument: HelperArgument): void {
  const { type } = call.register(register);
  const { buffer, object } = argument;
  if (buffer === 'writable') {
    const message = `${call.name}() may write into memory pointed by R${register} type=${typeName(type)}`;
    env.reject('read-only-object', 'EACCES', message, { register });
  }
  if (buffer) return;
  const { allocated, perCpu } = TypeFlag;
  if (mayBeNull(type)) {
    if (!env.behaviours.checksReleasesAlike) return;
    // The kernel has no case for an allocated object that may be null.
    if (type & (allocated | perCpu))
      env.reject(
        'unchecked-null-argument',
        'EFAULT',
        'verifier internal error: invalid PTR_TO_BTF_ID register for type match',
        { register },
      );
    if (argument.release)
      env.reject(
        'unchecked-null-argument',
        'EACCES',
        `Possibly NULL pointer passed to helper arg${register}`,
        { register },
      );
  }
  if (typeof object === 'function') object(call, register);
  else if (object !== undefined && !(type & (allocated | perCpu)))
    checkArgumentStruct(env, register, kernelStruct(env, object));
}

function checkRelease(
  env: Env,
  call: CallHandle,
  register: number,
  { release, accepts }: HelperArgument,
): void {
  const { refId, isNull } = call.register(register);
  const isDynptr = accepts?.includes(RegType.dynptr);
  if (isDynptr && !env.behaviours.guardsDynptrs) checkUnguardedRelease(env, register);
  else if (typeof release === 'object' && release.check) release.check(call, register);
  else if (refId === 0 && !isNull)
    env.reject(
      'release-unreferenced',
      'EINVAL',
      `R${register} must be referenced when passed to release function`,
      { register },
    );
  call.releasedRegister = register;
}

export function checkHelperArgument(
  env: Env,
  call: CallHandle,
  signature: HelperSignature,
  register: number,
  declared: HelperArgument,
): void {
  const value = useRegister(env, register);
  if (!declared.accepts) {
    if (env.leaks(value))
      env.reject('pointer-leak', 'EACCES', `R${register} leaks addr into helper function`, { register });
    declared.check?.(call, register);
    return;
  }
  if (isPacketData(value.type)) {
    const { packet } = env.program.rules;
    if (packet !== 'write-for-all' && !(packet && signature.packetAccess))
      env.reject('packet-argument', 'EACCES', 'helper access to the packet is not allowed', { register });
  }

  const argument = declared.resolve?.(call) ?? declared;
  const { accepts = declared.accepts, ignores = 0, nullable, release } = argument;
  if (nullable && value.isNull) {
    if (env.behaviours.marksNullsPrecise) markPrecise(env, register);
  } else {
    const ignored = typeof ignores === 'function' ? ignores(value) : ignores;
    checkArgumentType(env, register, accepts, nullable ? ignored | TypeFlag.nullable : ignored);
    if (baseType(value.type) === RegType.object) checkObject(env, call, register, argument);
    // What is released from the stack is found by its offset.
    if (!(release && value.type === RegType.stack)) checkArgumentOffset(env, register, Boolean(release));
  }
  if (release) checkRelease(env, call, register, argument);
  if (!argument.ignoresReference) call.noteReference(register);
  argument.check?.(call, register);
}
