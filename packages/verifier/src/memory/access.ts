import { signExtend, truncate } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { baseType, isSocket, mayBeNull, RegType, TypeFlag, typeName } from '../state/register-type.js';
import { type Register, UNKNOWN_SCALAR } from '../state/register.js';
import { type AccessRequest, checkNoLeak, NO_REGISTER, refuseWrite } from './access-request.js';
import { checkWithin } from './bounds.js';
import { accessFlowKeys, checkBufferSpan } from './buffers.js';
import { accessContext, accessSocket } from './context.js';
import { accessMapValue } from './map-value.js';
import { accessMapStruct, accessObject } from './object.js';
import { checkAlignment } from './offsets.js';
import { accessPacket } from './packet.js';
import { reachStack } from './stack-bounds.js';
import { readStack } from './stack-read.js';
import { writeStack } from './stack-write.js';

function refuseDereference(env: Env, { register, pointer, off, size }: AccessRequest): never {
  const { type } = pointer;
  const code = mayBeNull(type)
    ? 'unchecked-null'
    : type === RegType.scalar
      ? 'scalar-dereference'
      : 'invalid-dereference';
  env.reject(code, 'EACCES', `R${register} invalid mem access '${typeName(type)}'`, { register, off, size });
}

/** Checks an access to a region of which a load tells nothing. */
function accessOpaque(env: Env, request: AccessRequest): void {
  const { register, pointer, write } = request;
  if (write && pointer.type & TypeFlag.readOnly) refuseWrite(env, register, pointer);
  switch (baseType(pointer.type)) {
    case RegType.packet:
    case RegType.packetMeta:
      accessPacket(env, request);
      break;
    case RegType.memory:
      checkNoLeak(env, request, 'mem');
      checkWithin(env, request, pointer.target.size);
      break;
    case RegType.mapKey:
      if (write)
        env.reject('read-only-memory', 'EACCES', `write to change key R${register} not allowed`, {
          register,
        });
      checkWithin(env, request, pointer.map.keySize);
      break;
    case RegType.flowKeys:
      accessFlowKeys(env, request);
      break;
    case RegType.buffer:
    case RegType.tracepointBuffer:
      checkBufferSpan(env, request);
      break;
    // A stray access to an arena faults harmlessly.
    case RegType.arena:
      break;
    default:
      if (!isSocket(pointer.type)) refuseDereference(env, request);
      accessSocket(env, request);
  }
}

/** Gives what a load would give, before it is cut to size. */
function accessRegion(env: Env, request: AccessRequest): Register {
  const { type } = request.pointer;
  if (type === RegType.stack) {
    const frame = reachStack(env, request, request.write ? 'write to' : 'read from');
    if (!request.write) return readStack(env, frame, request);
    writeStack(env, frame, request);
    return UNKNOWN_SCALAR;
  }
  if (type === RegType.mapValue) return accessMapValue(env, request);
  if (type === RegType.context) return accessContext(env, request);
  if (type === RegType.map) return accessMapStruct(env, request);
  if (mayBeNull(type)) refuseDereference(env, request);
  if (baseType(type) === RegType.object) return accessObject(env, request);
  accessOpaque(env, request);
  return UNKNOWN_SCALAR;
}

/** How a load or store differs from a plain one. */
export type Manner = 'plain' | 'sign-extending' | 'atomic';

/** Checks a load or store at `off` from a register, and carries it out. A load's value goes to `operand`. */
export function accessMemory(
  env: Env,
  register: number,
  off: number,
  size: number,
  write: boolean,
  operand = NO_REGISTER,
  manner: Manner = 'plain',
): void {
  const { registers } = env.frame;
  const pointer = registers[register];
  if (size > 1 && (pointer.type === RegType.stack || env.strictAlignment || manner === 'atomic'))
    checkAlignment(env, register, pointer, off, size);
  const signExtends = manner === 'sign-extending';
  const loaded = accessRegion(env, {
    register,
    pointer,
    off: off + pointer.off,
    size,
    write,
    operand,
    signExtends,
  });
  if (write || operand === NO_REGISTER) return;
  const { value } = loaded;
  if (size === 8 || !loaded.isScalar) registers[operand] = loaded;
  else registers[operand] = loaded.withValue(signExtends ? signExtend(value, size) : truncate(value, size));
}
