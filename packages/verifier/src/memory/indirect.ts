// Memory that a called function reads or writes on the program's behalf.
import type { Access } from '../contracts/path.js';
import type { Env } from '../environment/env.js';
import { baseType, mayBeNull, RegType, TypeFlag, typeName } from '../state/register-type.js';
import { MAX_OFFSET, notNull } from '../tracking/nullness.js';
import { markPrecise } from '../tracking/precision.js';
import { NO_REGISTER, refuseWrite } from './access-request.js';
import { accessMemory } from './access.js';
import { checkWithin, type Span } from './bounds.js';
import { checkBufferSpan } from './buffers.js';
import { checkMapPermission, checkMapSpan } from './map-value.js';
import { accessObject } from './object.js';
import { checkPacketSpan } from './packet.js';
import { checkStackOutput, checkStackRange } from './stack-range.js';

export interface BufferUse {
  readonly access: Access;
  readonly zeroSize: boolean;
  /** The function initialises the whole buffer. */
  readonly fills?: boolean;
}

/** Checks a buffer. Gives it back if it is stack that counts as initialised once all arguments have passed. */
export function checkBuffer(env: Env, register: number, size: number, use: BufferUse): Span | undefined {
  const pointer = env.frame.registers[register];
  const { type, off } = pointer;
  const { zeroSize } = use;
  const write = use.access === 'write';
  const span = { register, pointer, off, size };
  if (write && (type & TypeFlag.readOnly || type === RegType.mapKey)) refuseWrite(env, register, pointer);

  switch (baseType(type)) {
    case RegType.stack:
      // With a variable offset, nobody knows which bytes get filled.
      if (use.fills && pointer.value.isConstant) {
        checkStackOutput(env, span, zeroSize);
        return span;
      }
      checkStackRange(env, span, true, zeroSize);
      break;
    case RegType.packet:
    case RegType.packetMeta:
      checkPacketSpan(env, span, zeroSize);
      break;
    case RegType.mapKey:
      checkWithin(env, span, pointer.map.keySize);
      break;
    case RegType.mapValue:
      checkMapPermission(env, span, write);
      checkMapSpan(env, span, true, zeroSize);
      break;
    case RegType.memory:
      checkWithin(env, span, pointer.target.size, zeroSize);
      break;
    case RegType.buffer:
      checkBufferSpan(env, span);
      break;
    case RegType.object:
      if (env.behaviours.hasTrustedPointers)
        accessObject(env, { write: false, operand: NO_REGISTER, signExtends: false, ...span });
      else checkOtherBuffer(env, span, use);
      break;
    default:
      checkOtherBuffer(env, span, use);
  }
  return undefined;
}

function checkOtherBuffer(
  env: Env,
  { register, pointer, size }: Span,
  { access, zeroSize }: BufferUse,
): void {
  if (baseType(pointer.type) === RegType.context && env.program.rules.contextIsMemory) {
    if (size > 0) accessMemory(env, register, size - 1, 1, access === 'write');
    else if (!zeroSize) env.reject('zero-size', 'EACCES', '', { register });
  } else if (!(zeroSize && size === 0 && pointer.isNull)) {
    const message = `R${register} type=${typeName(pointer.type)} expected=fp`;
    env.reject('argument-type', 'EACCES', message, { register, expected: 'fp' });
  }
}

/** Checks a size, and a buffer of that size in the register before it. */
export function checkSizedBuffer(env: Env, register: number, use: BufferUse): Span | undefined {
  const { value } = env.frame.registers[register];
  const sized = value.isConstant ? use : { ...use, fills: false };
  if (value.smin < 0) {
    const message = `R${register} min value is negative, either use unsigned or 'var &= const'`;
    env.reject('negative-size', 'EACCES', message, { register });
  }
  if (value.umin === 0 && !env.behaviours.refusesEmptySizeFirst) checkBuffer(env, register - 1, 0, sized);
  else if (value.umin === 0 && !use.zeroSize) {
    const most = BigInt.asIntN(64, value.exact().umax);
    env.reject('zero-size', 'EACCES', `R${register} invalid zero-sized read: u64=[0,${most}]`, { register });
  }
  if (value.umax >= MAX_OFFSET) {
    const message = `R${register} unbounded memory access, use 'var &= const' or 'if (var < const)'`;
    env.reject('unbounded-size', 'EACCES', message, { register });
  }
  const filled = checkBuffer(env, register - 1, value.umax, sized);
  markPrecise(env, register);
  return filled;
}

/** Runs `check` for a read and a write, as BTF does not say which a function does. It must expect NULL itself. */
function checkBothWays(env: Env, register: number, check: (use: BufferUse) => void): void {
  const { registers } = env.frame;
  const pointer = registers[register];
  if (mayBeNull(pointer.type)) registers[register] = notNull(env, pointer);
  try {
    check({ access: 'read', zeroSize: true });
    check({ access: 'write', zeroSize: true });
  } finally {
    registers[register] = pointer;
  }
}

/** Checks a pointer to a type of known size, for a kfunc or a global function. */
export function checkTypedBuffer(env: Env, register: number, size: number): void {
  if (!env.frame.registers[register].isNull)
    checkBothWays(env, register, (use) => checkBuffer(env, register, size, use));
}

/** Checks a kfunc's pointer and the size that follows it. */
export function checkBufferAndSize(env: Env, register: number): void {
  checkBothWays(env, register, (use) => checkSizedBuffer(env, register + 1, use));
}
