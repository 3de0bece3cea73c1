import { AluOp, Class, classOf, type Instruction, opOf } from '@drybpf/isa';
import {
  addOffset,
  isImpossibleOffset,
  keepOffset,
  type Scalar,
  subtractOffset,
  sync,
} from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { baseType, isPacketData, mayBeNull, RegType, typeName } from '../state/register-type.js';
import { Register, UNKNOWN_SCALAR } from '../state/register.js';
import { NO_TARGET } from '../state/target.js';
import { MAX_OFFSET } from '../tracking/nullness.js';
import { beginMask, checkStaysInside, needsMask } from './speculation.js';

const OPERATORS = ['+=', '-=', '*=', '/=', '|=', '&=', '<<=', '>>=', 'neg', '%=', '^=', '=', 's>>='];

export function operatorOf(instruction: Instruction): string {
  return OPERATORS[opOf(instruction) >> 4];
}

export function refusePointerOperation(env: Env, register: number, problem: string): never {
  env.reject('pointer-arithmetic', 'EACCES', `R${register} ${problem}`, { register });
}

function mayMove(type: number, op: number, offset: Scalar): boolean {
  switch (baseType(type)) {
    case RegType.flowKeys:
      return offset.isConstant;
    case RegType.map:
      return offset.isZero && op === AluOp.ADD;
    case RegType.packetEnd:
    case RegType.socket:
    case RegType.socketCommon:
    case RegType.tcpSocket:
    case RegType.xdpSocket:
      return false;
    default:
      return true;
  }
}

/** Offsets are kept far from overflow, so that later sums of them can be trusted. */
function checkSane(env: Env, register: number, type: number, value: Scalar, off: number): void {
  const { smin } = value;
  const isFar = smin >= MAX_OFFSET || smin <= -MAX_OFFSET;
  const isFarOff = off >= MAX_OFFSET || off <= -MAX_OFFSET;
  const isFarConstant = value.isConstant && Math.abs(value.signedValue) >= MAX_OFFSET;
  if (!isFar && !isFarOff && !isFarConstant) return;

  const name = typeName(type);
  const refuse = (message: string): never =>
    env.reject('unbounded-offset', 'EINVAL', message, { register, pointer: name });
  if (isFarConstant)
    refuse(`math between ${name} pointer and ${BigInt.asIntN(64, value.exact().value)} is not allowed`);
  if (isFarOff) refuse(`${name} pointer offset ${off} is not allowed`);
  if (!value.hasSignedMin)
    refuse(`math between ${name} pointer and register with unbounded min value is not allowed`);
  refuse(`value ${value.exact().smin} makes ${name} pointer be out of bounds`);
}

function checkOperator(env: Env, instruction: Instruction, { type }: Register, pointerIsDst: boolean): void {
  const { dst } = instruction;
  const op = opOf(instruction);
  if (op === AluOp.AND || op === AluOp.OR || op === AluOp.XOR)
    refusePointerOperation(env, dst, `bitwise operator ${operatorOf(instruction)} on pointer prohibited`);
  if (op !== AluOp.SUB)
    refusePointerOperation(
      env,
      dst,
      `pointer arithmetic with ${operatorOf(instruction)} operator prohibited`,
    );
  if (!pointerIsDst) refusePointerOperation(env, dst, 'tried to subtract pointer from scalar');
  if (type === RegType.stack) refusePointerOperation(env, dst, 'subtraction from stack pointer prohibited');
}

function moved(env: Env, dst: number, pointer: Register, offset: Scalar, adds: boolean): Register {
  const { type, value, refId } = pointer;
  if (offset.isConstant) {
    const off = adds ? pointer.off + offset.low : pointer.off - offset.low;
    checkSane(env, dst, type, value, off);
    return new Register(type, keepOffset(value), off, pointer.id, refId, pointer.target);
  }
  const sum = adds ? addOffset(value, offset) : subtractOffset(value, offset);
  let { id, target } = pointer;
  // It now points at an unknown place in the packet, of which only a new check can prove anything.
  if (isPacketData(type)) {
    id = env.newId();
    if (adds || offset.smin < 0) target = NO_TARGET;
  }
  checkSane(env, dst, type, sum, pointer.off);
  return new Register(type, sync(sum), pointer.off, id, refId, target);
}

/** `dst op= src`, where one is the pointer in register `from` and the other is `offset`. */
export function movePointer(env: Env, instruction: Instruction, from: number, offset: Register): void {
  const { registers, marks } = env.frame;
  const { dst, src } = instruction;
  const op = opOf(instruction);
  const pointer = registers[from];
  const { type } = pointer;
  const is64 = classOf(instruction) === Class.ALU64;
  if (isImpossibleOffset(offset.value) || (!is64 && op === AluOp.SUB && env.mayLeak)) {
    registers[dst] = UNKNOWN_SCALAR;
    return;
  }
  if (!is64) refusePointerOperation(env, dst, '32-bit pointer arithmetic prohibited');
  if (mayBeNull(type)) {
    const message = `R${dst} pointer arithmetic on ${typeName(type)} prohibited, null-check it first`;
    env.reject('unchecked-null', 'EACCES', message, { register: from });
  }
  if (!mayMove(type, op, offset.value))
    refusePointerOperation(env, dst, `pointer arithmetic on ${typeName(type)} prohibited`);

  checkSane(env, from === dst ? src : dst, type, offset.value, offset.off);
  checkSane(env, from, type, pointer.value, pointer.off);
  if (from !== dst) {
    registers[dst] = pointer;
    marks.inherit(dst, marks, from);
  }
  const finishMask = needsMask(env, instruction)
    ? beginMask(env, instruction, offset.value, from === dst)
    : undefined;
  if (op !== AluOp.ADD) checkOperator(env, instruction, pointer, from === dst);
  registers[dst] = moved(env, dst, pointer, offset.value, op === AluOp.ADD);
  if (!env.mayLeak) checkStaysInside(env, dst);
  finishMask?.(registers[dst]);
}
