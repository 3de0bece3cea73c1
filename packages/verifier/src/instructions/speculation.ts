// Without CAP_PERFMON, the kernel masks pointer arithmetic and explores mispredicted paths, so that
// speculative execution cannot reach outside a region either.
import { AluOp, type Instruction, opOf, Source, sourceOf } from '@drybpf/isa';
import { formatBits, type Scalar } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { fork } from '../explore/queue.js';
import { checkMapSpan } from '../memory/map-value.js';
import { type Frame, MAX_STACK } from '../state/frame.js';
import { RegType } from '../state/register-type.js';
import { type Register, UNKNOWN_SCALAR } from '../state/register.js';

const PROHIBITED = 'pointer arithmetic with it prohibited for !root';

function refuse(env: Env, register: number, problem: string): never {
  env.reject('unprivileged-pointer-arithmetic', 'EACCES', `R${register} ${problem}, ${PROHIBITED}`, {
    register,
  });
}

function verb(instruction: Instruction): string {
  return opOf(instruction) === AluOp.ADD ? 'add' : 'sub';
}

function forkSpeculative(env: Env, insn: number): Frame {
  const state = fork(env, insn);
  state.speculative = true;
  return state.frame;
}

/** Queues the side of a jump that cannot be taken, but may be guessed, with its operands unknown. */
export function queueMisprediction(env: Env, jump: Instruction, insn: number): void {
  const { registers } = forkSpeculative(env, insn);
  registers[jump.dst] = UNKNOWN_SCALAR;
  if (sourceOf(jump) === Source.X) registers[jump.src] = UNKNOWN_SCALAR;
}

export function needsMask(env: Env, instruction: Instruction): boolean {
  const op = opOf(instruction);
  return !env.mayLeak && (op === AluOp.ADD || op === AluOp.SUB) && sourceOf(instruction) === Source.X;
}

/** An instruction gets one mask, so every path through it must need the same. */
export function recordMask(env: Env, instruction: Instruction, mask: string): void {
  const { masks } = env.code;
  if ((masks.get(env.insn) ?? mask) !== mask)
    refuse(env, instruction.dst, `tried to ${verb(instruction)} from different maps, paths or scalars`);
  masks.set(env.insn, mask);
}

/** How far a pointer is into its region, on the side that it is moving to. */
function distance(env: Env, instruction: Instruction, pointer: Register, goesDown: boolean): number {
  const { type, value, off } = pointer;
  if (type !== RegType.stack && type !== RegType.mapValue)
    refuse(env, instruction.dst, 'has pointer with unsupported alu operation');
  const { smin, umax, value: known } = value.exact();
  const position = BigInt(off) + (type === RegType.stack ? known : goesDown ? smin : umax);
  const reach = Number(BigInt.asUintN(32, type === RegType.stack ? -position : position));
  if (reach >= (type === RegType.stack ? MAX_STACK + Number(goesDown) : pointer.map.valueSize))
    refuse(env, instruction.dst, `tried to ${verb(instruction)} beyond pointer bounds`);
  return reach;
}

/** Starts masking the addition of `offset` to the pointer in `dst`. Gives the step that takes the result. */
export function beginMask(
  env: Env,
  instruction: Instruction,
  offset: Scalar,
  pointerWasDst: boolean,
): (result: Register) => void {
  const isNegative = offset.smin < 0;
  const goesDown = isNegative === (opOf(instruction) === AluOp.ADD);
  const { speculative } = env.state;
  let before = 0;
  if (!speculative) {
    if (!offset.isConstant && isNegative !== offset.smax < 0)
      refuse(env, instruction.src, 'has unknown scalar with mixed signed bounds');
    before = distance(env, instruction, env.frame.registers[instruction.dst], goesDown);
    if (!offset.isConstant) env.needsExactScalars = true;
  }
  // Where the mask cuts the offset to zero, the pointer goes on unchanged.
  if (!offset.isConstant) {
    const note = `R${instruction.dst} could not be pushed for speculative verification, ${PROHIBITED}`;
    env.withNote(() => forkSpeculative(env, env.insn + 1), note, 'EACCES');
  }
  return (result) => {
    if (speculative) return;
    const limit = Math.abs(before - distance(env, instruction, result, goesDown));
    recordMask(env, instruction, [isNegative, offset.isConstant, pointerWasDst, limit].join());
  };
}

/** A pointer must stay inside its region, even if it is never used. */
export function checkStaysInside(env: Env, register: number): void {
  const pointer = env.frame.registers[register];
  const { type, value } = pointer;
  if (type === RegType.mapValue) {
    const note = `R${register} pointer arithmetic of map value goes out of range, prohibited for !root`;
    env.withNote(
      () => {
        checkMapSpan(env, { register, pointer, off: pointer.off, size: 1 }, true);
      },
      note,
      'EACCES',
    );
  } else if (type === RegType.stack) {
    const off = (pointer.off + value.low) | 0;
    if (!value.isConstant) {
      const message = `R${register} variable stack access prohibited for !root, var_off=${formatBits(value)} off=${off}`;
      env.reject('variable-stack-access', 'EACCES', message, { register });
    }
    if (off >= 0 || off < -MAX_STACK) {
      const message = `R${register} stack pointer arithmetic goes out of range, prohibited for !root; off=${off}`;
      env.reject('unprivileged-pointer-arithmetic', 'EACCES', message, { register, off });
    }
  }
}
