// One step of the backward walk: given what must be precise after an instruction, what must be before it.
import {
  AluOp,
  AtomicOp,
  Class,
  classOf,
  type Instruction,
  isAtomic,
  isKfuncCall,
  isSubprogramCall,
  JumpOp,
  Mode,
  modeOf,
  opOf,
  Source,
  sourceOf,
} from '@drybpf/isa';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { Entry, frameOf, indexOf } from '../environment/history.js';
import { FRAME_POINTER, MAX_FRAMES } from '../state/frame.js';
import type { Demand } from './demand.js';

export const ARGUMENTS = 0b111110;

/** The kernel reports a walk that makes no sense as a bug of its own, and rejects the program. */
export function backtrackingBug(env: Env, message: string): never {
  env.reject('verifier-bug', 'EFAULT', `BUG ${message}`);
}

function expectOnly(env: Env, demand: Demand, allowed: number): void {
  const registers = demand.registers[demand.frame];
  if (registers & ~allowed) backtrackingBug(env, `regs ${registers.toString(16)}`);
}

function enterCallee(env: Env, demand: Demand): void {
  if (demand.frame === MAX_FRAMES - 1) backtrackingBug(env, `subprog enter from frame ${demand.frame}`);
  demand.frame++;
}

/** At a function's entry only its arguments can still be wanted. Gives them, and moves to the caller. */
function leaveCallee(env: Env, demand: Demand): number {
  const { frame, registers, slots } = demand;
  expectOnly(env, demand, ARGUMENTS);
  if (demand.hasSlots(frame)) {
    const mask = (BigInt(slots[frame * 2 + 1] >>> 0) << 32n) | BigInt(slots[frame * 2] >>> 0);
    backtrackingBug(env, `stack slots ${mask.toString(16)}`);
  }
  if (frame === 0) backtrackingBug(env, 'subprog exit from frame 0');
  const wanted = registers[frame];
  registers[frame] = 0;
  demand.frame--;
  return wanted;
}

function undoAlu(demand: Demand, instruction: Instruction): void {
  const op = opOf(instruction);
  if (!demand.has(instruction.dst) || op === AluOp.END || op === AluOp.NEG) return;
  if (op === AluOp.MOV) demand.remove(instruction.dst);
  if (sourceOf(instruction) === Source.X && instruction.src !== FRAME_POINTER) demand.add(instruction.src);
}

function undoLoad(demand: Demand, register: number, flags: number): void {
  if (!demand.has(register)) return;
  demand.remove(register);
  // What came from any other memory was unknown, and so has no past.
  if (flags & Entry.stackAccess) demand.addLocation(flags & Entry.location);
}

function undoStore(demand: Demand, instruction: Instruction, flags: number): boolean {
  if (isAtomic(instruction) && instruction.imm & AtomicOp.FETCH) {
    undoLoad(demand, instruction.imm === AtomicOp.CMPXCHG ? 0 : instruction.src, flags);
    return true;
  }
  if (isAtomic(instruction) && instruction.imm === AtomicOp.LOAD_ACQUIRE) {
    undoLoad(demand, instruction.dst, flags);
    return true;
  }
  // The scalar was made from a pointer, which the walk cannot follow.
  if (demand.has(instruction.dst)) return false;
  const location = flags & Entry.location;
  if (!(flags & Entry.stackAccess) || !demand.hasLocation(location)) return true;
  demand.removeSlot(frameOf(location), indexOf(location));
  if (classOf(instruction) === Class.STX) demand.add(instruction.src);
  return true;
}

function undoCall(env: Env, demand: Demand, insn: number, next: number): boolean {
  const { code } = env;
  const instruction = code.instructions[insn];
  if (isSubprogramCall(instruction) && !code.calleeOf(insn).isGlobal) {
    const wanted = leaveCallee(env, demand);
    demand.registers[demand.frame] |= wanted;
    return true;
  }
  // A callback's arguments are the kernel's doing, not the caller's.
  if (code.has(insn, Note.callsCallback) && next !== insn + 1) {
    leaveCallee(env, demand);
    return true;
  }
  if (isKfuncCall(instruction) && instruction.imm === 0) return false;
  demand.remove(0);
  expectOnly(env, demand, ~ARGUMENTS);
  return true;
}

function undoExit(env: Env, demand: Demand, next: number): void {
  const returnsToCaller = next > 0 && isSubprogramCall(env.code.instructions[next - 1]);
  const wantsResult = returnsToCaller && demand.has(0);
  if (returnsToCaller) expectOnly(env, demand, ~ARGUMENTS);
  demand.remove(0);
  enterCallee(env, demand);
  if (wantsResult) demand.add(0);
}

function wantLinked(demand: Demand, links: readonly number[] | undefined): void {
  if (!links?.some((location) => demand.hasLocation(location))) return;
  for (const location of links) demand.addLocation(location);
}

function undoComparison(
  demand: Demand,
  instruction: Instruction,
  flags: number,
  links?: readonly number[],
): void {
  wantLinked(demand, links);
  const { dst, src } = instruction;
  if (sourceOf(instruction) !== Source.X || !(demand.has(dst) || demand.has(src))) return;
  // Either operand can narrow the other, so if one must be precise, both must.
  if (!(flags & Entry.srcIsStack)) demand.add(src);
  if (!(flags & Entry.dstIsStack)) demand.add(dst);
  wantLinked(demand, links);
}

function undoWideOrPacketLoad(env: Env, demand: Demand, insn: number, next: number): boolean {
  const instruction = env.code.instructions[insn];
  if (modeOf(instruction) === Mode.IMM) {
    demand.remove(instruction.dst);
    return true;
  }
  if (demand.has(instruction.dst)) return false;
  // A packet load that fails returns from its function.
  if (next !== insn + 1) enterCallee(env, demand);
  return true;
}

/**
 * Undoes the instruction at `insn`, which was followed by `next` and made history `entry` (or -1).
 * False when the walk cannot go on.
 */
export function backtrack(env: Env, demand: Demand, insn: number, next: number, entry: number): boolean {
  const instruction = env.code.instructions[insn];
  if (instruction.code === 0) return true;
  if (env.output.details) {
    const { frame } = demand;
    env.log(
      `mark_precise: frame${frame}: ${demand.describe(frame)} before ${insn}: ${env.code.print(insn)}\n`,
    );
  }
  const flags = entry < 0 ? 0 : env.history.flagsAt(entry);
  switch (classOf(instruction)) {
    case Class.ALU:
    case Class.ALU64:
      undoAlu(demand, instruction);
      return true;
    case Class.LDX:
      undoLoad(demand, instruction.dst, flags);
      return true;
    case Class.ST:
    case Class.STX:
      return undoStore(demand, instruction, flags);
    case Class.LD:
      return undoWideOrPacketLoad(env, demand, insn, next);
  }
  if (opOf(instruction) === JumpOp.CALL) return undoCall(env, demand, insn, next);
  if (opOf(instruction) === JumpOp.EXIT) undoExit(env, demand, next);
  else undoComparison(demand, instruction, flags, entry < 0 ? undefined : env.history.linksAt(entry));
  return true;
}
