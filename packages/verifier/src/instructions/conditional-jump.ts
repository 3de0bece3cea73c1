import { Class, classOf, type Instruction, JumpOp, opOf, Source, sourceOf } from '@drybpf/isa';
import {
  branchTaken,
  branchTakenByConstant,
  constant,
  refine,
  refineByConstant,
  refineSelf,
} from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { Entry } from '../environment/history.js';
import { fork } from '../explore/queue.js';
import { previousTurn, widen } from '../explore/widening.js';
import { baseType, isPacketPointer, mayBeNull, RegType } from '../state/register-type.js';
import { type Register, scalar } from '../state/register.js';
import type { State } from '../state/state.js';
import { differsFromNull, isNeverNull, notNull, settleNull } from '../tracking/nullness.js';
import { checkBounds, useRegister } from '../tracking/operands.js';
import { markPrecise } from '../tracking/precision.js';
import { refuseEncoding, refuseReserved } from './encoding.js';
import { collectLinks, narrowLinks } from './linked-scalars.js';
import { applyBoundsCheck, predictPacketJump } from './packet-comparison.js';
import { queueMisprediction } from './speculation.js';

/** `may_goto` jumps when its hidden budget runs out, which may be on any turn. Gives the jump's target. */
export function runMayGoto(env: Env, { dst, src, off, imm }: Instruction): number {
  if (src !== 0 || dst !== 0 || imm !== 0 || off === 0)
    refuseEncoding(env, `invalid may_goto off ${off} imm ${imm}`);
  const previous = previousTurn(env, env.state.parent, env.insn);
  const next = fork(env, env.insn + 1);
  next.mayGotoRuns++;
  widen(env, previous, next);
  return env.insn + 1 + off;
}

function refuseComparison(env: Env, register: number): never {
  env.reject('pointer-comparison', 'EACCES', `R${register} pointer comparison prohibited`, { register });
}

/** Whether the jump is always taken, never is, or (undefined) may go either way. */
function predict(env: Env, op: number, is32: boolean, dst: Register, src: Register): boolean | undefined {
  const { comparesRanges } = env.behaviours;
  if (dst.isScalar && src.isScalar)
    return comparesRanges
      ? branchTaken(op, is32, dst.value, src.value)
      : branchTakenByConstant(op, is32, dst.value, src.value);
  if (isPacketPointer(dst.type) && isPacketPointer(src.type))
    return is32 ? undefined : predictPacketJump(op, dst, src);
  if (op !== JumpOp.JEQ && op !== JumpOp.JNE) return undefined;
  const differs = src.isNull
    ? differsFromNull(env, dst, is32)
    : dst.isNull && comparesRanges && differsFromNull(env, src, is32);
  return differs ? op === JumpOp.JNE : undefined;
}

function narrowScalars(
  env: Env,
  instruction: Instruction,
  state: State,
  taken: boolean,
  source: Register,
): void {
  const { registers } = state.frame;
  const { dst, src } = instruction;
  const op = opOf(instruction);
  const is32 = classOf(instruction) === Class.JMP32;
  const hasRegister = sourceOf(instruction) === Source.X;
  const target = registers[dst];
  const { comparesRanges } = env.behaviours;
  if (hasRegister && src === dst && comparesRanges) {
    const value = refineSelf(op, is32, taken, target.value);
    // The kernel checks it once as each operand.
    const checked = checkBounds(env, value, taken ? 'true_reg1' : 'false_reg1');
    registers[dst] = target.withValue(checkBounds(env, checked, taken ? 'true_reg2' : 'false_reg2'));
    return;
  }
  const refined = comparesRanges
    ? refine(op, is32, taken, target.value, source.value)
    : refineByConstant(op, is32, taken, target.value, source.value);
  registers[dst] = target.withValue(checkBounds(env, refined[0], taken ? 'true_reg1' : 'false_reg1'));
  const other = checkBounds(env, refined[1], taken ? 'true_reg2' : 'false_reg2');
  if (hasRegister && src !== dst) registers[src] = registers[src].withValue(other);
}

/** A pointer that equals one that is not null is not null either. */
function equatePointers(env: Env, { dst, src }: Instruction, { frame: { registers } }: State): void {
  // An object pointer can be null without its type saying so.
  if (baseType(registers[dst].type) === RegType.object || baseType(registers[src].type) === RegType.object)
    return;
  if (isNeverNull(registers[dst]) && mayBeNull(registers[src].type))
    registers[src] = notNull(env, registers[src]);
  if (isNeverNull(registers[src]) && mayBeNull(registers[dst].type))
    registers[dst] = notNull(env, registers[dst]);
}

function narrowPointers(env: Env, instruction: Instruction, taken: State, target: Register): void {
  const { state } = env;
  const op = opOf(instruction);
  const hasRegister = sourceOf(instruction) === Source.X;
  if (classOf(instruction) === Class.JMP) {
    const isEquality = op === JumpOp.JEQ || op === JumpOp.JNE;
    if (isEquality && hasRegister && env.behaviours.equatesPointers)
      equatePointers(env, instruction, op === JumpOp.JEQ ? taken : state);
    if (isEquality && !hasRegister && instruction.imm === 0 && mayBeNull(target.type)) {
      settleNull(env, state, target, op === JumpOp.JNE);
      settleNull(env, taken, target, op === JumpOp.JEQ);
      return;
    }
    if (hasRegister && applyBoundsCheck(instruction, taken, state)) return;
  }
  if (!env.mayLeak) refuseComparison(env, instruction.dst);
}

/** Queues the side on which the jump is taken, and narrows both. */
function branch(env: Env, instruction: Instruction, target: Register, source: Register): void {
  const { state } = env;
  const { dst, src, off } = instruction;
  const links: number[] = [];
  const { behaviours } = env;
  collectLinks(state, source, links, behaviours);
  collectLinks(state, env.frame.registers[dst], links, behaviours);
  if (links.length > 1 && behaviours.recordsLinks) env.record(0, links);

  const taken = fork(env, env.insn + 1 + off);
  if (target.isScalar && source.isScalar) {
    narrowScalars(env, instruction, taken, true, source);
    narrowScalars(env, instruction, state, false, source);
  }
  if (links.length > 1) {
    for (const side of [state, taken]) {
      if (sourceOf(instruction) === Source.X) narrowLinks(side, src, links);
      narrowLinks(side, dst, links);
    }
  }
  if (!target.isScalar) narrowPointers(env, instruction, taken, target);
}

/** Gives the instruction to go on at. */
export function runConditionalJump(env: Env, instruction: Instruction): number {
  const { dst, src, off, imm } = instruction;
  const is32 = classOf(instruction) === Class.JMP32;
  const hasRegister = sourceOf(instruction) === Source.X;
  const target = useRegister(env, dst, !is32);
  if ((hasRegister ? imm : src) !== 0) refuseReserved(env, 'BPF_JMP/JMP32');
  const source = hasRegister ? useRegister(env, src, !is32) : scalar(constant(imm));
  if (env.leaks(source) && !(isPacketPointer(target.type) && isPacketPointer(source.type)))
    refuseComparison(env, src);
  const flags =
    (target.type === RegType.stack ? Entry.dstIsStack : 0) |
    (source.type === RegType.stack ? Entry.srcIsStack : 0);
  if (flags) env.record(flags);

  const next = env.insn + 1;
  const isTaken = predict(env, opOf(instruction), is32, target, source);
  if (isTaken === undefined) branch(env, instruction, target, source);
  else {
    if (target.isScalar) markPrecise(env, dst);
    if (hasRegister && source.isScalar) markPrecise(env, src);
    if (!env.mayLeak) queueMisprediction(env, instruction, isTaken ? next : next + off);
  }
  if (env.output.traces) env.output.changes(env.insn, env.frame);
  return isTaken ? next + off : next;
}
