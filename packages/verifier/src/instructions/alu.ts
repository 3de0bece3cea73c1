import { AluOp, Class, classOf, type Instruction, opOf, Source, sourceOf } from '@drybpf/isa';
import {
  alu,
  constant,
  isComputable,
  isImpossibleOffset,
  lowHalf,
  type Scalar,
  splitSignMask,
  UNKNOWN,
} from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { fork } from '../explore/queue.js';
import { RegType } from '../state/register-type.js';
import { LINKED_BY_OFFSET, Register, scalar, UNKNOWN_SCALAR } from '../state/register.js';
import { checkBounds, defineRegister, useRegister } from '../tracking/operands.js';
import { markPrecise } from '../tracking/precision.js';
import { refuseReserved } from './encoding.js';
import { move } from './move.js';
import { movePointer, operatorOf, refusePointerOperation } from './pointer-arithmetic.js';
import { needsMask, recordMask } from './speculation.js';

/** Negation and byte swaps, whose results the kernel does not track. */
function unary(env: Env, instruction: Instruction, is64: boolean): Register {
  const { dst, src, off, imm } = instruction;
  const isSwap = opOf(instruction) === AluOp.END;
  const hasValidImm = isSwap ? imm === 16 || imm === 32 || imm === 64 : imm === 0;
  if (src !== 0 || off !== 0 || !hasValidImm) refuseReserved(env, isSwap ? 'BPF_END' : 'BPF_NEG');
  if (env.leaks(useRegister(env, dst, isSwap ? imm === 64 : is64)))
    refusePointerOperation(env, dst, 'pointer arithmetic prohibited');
  defineRegister(env, dst);
  return UNKNOWN_SCALAR;
}

/** A value that is 0 or -1 is a mask, and what it is combined with is tracked better case by case. */
function splitMask(env: Env, dst: number, target: Register): Register {
  const cases = splitSignMask(target.value);
  if (!cases) return target;
  const withCase = (value: Scalar): Register => (cases.is64 ? scalar(value) : target.withValue(value));
  fork(env, env.insn).frame.registers[dst] = withCase(cases.zero);
  return withCase(cases.allOnes);
}

/** After `+= constant`, a linked scalar can stay linked at a distance, once. */
function staysLinked(env: Env, instruction: Instruction, { id }: Register, addend: Scalar): boolean {
  const { dst, src } = instruction;
  if (id === 0 || id & LINKED_BY_OFFSET || !env.privileged || !env.behaviours.linksScalarsAcrossAdd)
    return false;
  return (
    addend.isConstant &&
    addend.unsignedValue < 2 ** 31 &&
    !(sourceOf(instruction) === Source.X && src === dst)
  );
}

/** Without `tracksUnknownOperands`: whether the result is looked at at all. If so, a 32-bit one is zero-extended. */
function isTrackedSource(op: number, is64: boolean, source: Scalar): boolean {
  if (is64 ? isImpossibleOffset(source) : source.s32Min > source.s32Max || source.u32Min > source.u32Max)
    return false;
  return (
    op === AluOp.ADD ||
    op === AluOp.SUB ||
    op === AluOp.AND ||
    (is64 ? source.isConstant : source.isConstant32)
  );
}

function combineScalars(env: Env, instruction: Instruction, is64: boolean, operand: Scalar): Register {
  const op = opOf(instruction);
  const { tracksUnknownOperands, splitsSignMasks } = env.behaviours;
  if (!tracksUnknownOperands && !isTrackedSource(op, is64, operand)) return UNKNOWN_SCALAR;
  if (!isComputable(op, is64, operand))
    return is64 || tracksUnknownOperands ? UNKNOWN_SCALAR : scalar(lowHalf(UNKNOWN));
  if (needsMask(env, instruction)) recordMask(env, instruction, 'scalar');
  let target = env.frame.registers[instruction.dst];
  if ((op === AluOp.AND || op === AluOp.OR) && operand.isConstant && splitsSignMasks)
    target = splitMask(env, instruction.dst, target);
  const value = alu(op, is64, target.value, operand);
  if (op === AluOp.ADD && is64 && staysLinked(env, instruction, target, operand))
    return new Register(RegType.scalar, value, operand.low, target.id | LINKED_BY_OFFSET, 0, target.target);
  return target.unlinked(value);
}

function checkImmediate(env: Env, op: number, imm: number, is64: boolean): void {
  if (imm === 0 && (op === AluOp.DIV || op === AluOp.MOD))
    env.reject('division-by-zero', 'EINVAL', 'div by zero');
  if ((op === AluOp.LSH || op === AluOp.RSH || op === AluOp.ARSH) && (imm < 0 || imm >= (is64 ? 64 : 32)))
    env.reject('invalid-shift', 'EINVAL', `invalid shift ${imm}`, { shift: imm });
}

function combineWithPointer(env: Env, instruction: Instruction, source: Register): void {
  const { registers, marks } = env.frame;
  const { dst, src } = instruction;
  const target = registers[dst];
  // Any arithmetic leaves an arena pointer inside its arena.
  if (target.type === RegType.arena) return;
  if (source.type === RegType.arena) {
    registers[dst] = source;
    marks.inherit(dst, marks, src);
  } else if (target.isScalar) {
    markPrecise(env, dst);
    movePointer(env, instruction, src, target);
  } else if (source.isScalar) {
    if (sourceOf(instruction) === Source.X) markPrecise(env, src);
    movePointer(env, instruction, dst, source);
  } else if (opOf(instruction) === AluOp.SUB && env.mayLeak) registers[dst] = UNKNOWN_SCALAR;
  else refusePointerOperation(env, dst, `pointer ${operatorOf(instruction)} pointer prohibited`);
}

function binary(env: Env, instruction: Instruction, is64: boolean): Register {
  const { dst, src, off, imm } = instruction;
  const op = opOf(instruction);
  const hasRegister = sourceOf(instruction) === Source.X;
  // An offset of 1 makes a division signed.
  if (
    (hasRegister ? imm : src) !== 0 ||
    (off !== 0 &&
      !(off === 1 && env.behaviours.hasSignedInstructions && (op === AluOp.DIV || op === AluOp.MOD)))
  )
    refuseReserved(env, 'BPF_ALU');
  const source = hasRegister ? useRegister(env, src, is64) : undefined;
  const target = useRegister(env, dst, is64);
  if (!source) checkImmediate(env, op, imm, is64);
  defineRegister(env, dst);

  if (target.isScalar && (!source || source.isScalar))
    return combineScalars(env, instruction, is64, source?.value ?? constant(imm));
  combineWithPointer(env, instruction, source ?? scalar(constant(imm)));
  return env.frame.registers[dst];
}

export function runAlu(env: Env, instruction: Instruction): void {
  const op = opOf(instruction);
  const is64 = classOf(instruction) === Class.ALU64;
  const isUnary = op === AluOp.NEG || op === AluOp.END;
  const result =
    op === AluOp.MOV
      ? move(env, instruction)
      : isUnary
        ? unary(env, instruction, is64)
        : binary(env, instruction, is64);
  env.frame.registers[instruction.dst] = result.withValue(checkBounds(env, result.value, 'alu'));
}
