// Precision without `tracksPrecisionAcrossFrames`: the backward walk stays in one frame, and knows only the
// slots that are reached through r10. At any call or return it gives up, and makes everything before precise.
import {
  AluOp,
  Class,
  classOf,
  type Instruction,
  isSubprogramCall,
  JumpOp,
  Mode,
  modeOf,
  opOf,
  Source,
  sourceOf,
} from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import { type Frame, FRAME_POINTER } from '../state/frame.js';
import { lowestBit } from '../state/marks.js';
import { slotIndex } from '../state/slot.js';
import type { State } from '../state/state.js';

/** What must be precise at one point of the walk. */
interface Wanted {
  registers: number;
  readonly slots: Set<number>;
}

function undoJump(env: Env, wanted: Wanted, insn: number): boolean {
  const instruction = env.code.instructions[insn];
  const op = opOf(instruction);
  if (op === JumpOp.EXIT || isSubprogramCall(instruction)) return false;
  if (op === JumpOp.CALL) {
    wanted.registers &= ~1;
    return instruction.imm !== 0 && !env.code.traitsOf(insn)?.callback;
  }
  const operands = (1 << instruction.dst) | (1 << instruction.src);
  if (sourceOf(instruction) === Source.X && wanted.registers & operands) wanted.registers |= operands;
  return true;
}

/** Undoes an instruction that gave a wanted register its value. */
function undoDefinition(wanted: Wanted, instruction: Instruction): boolean {
  const { dst, src, off } = instruction;
  const kind = classOf(instruction);
  if (kind === Class.LD || kind === Class.LDX) {
    wanted.registers &= ~(1 << dst);
    if (kind === Class.LDX && src === FRAME_POINTER) wanted.slots.add(slotIndex(off));
    return kind === Class.LDX || modeOf(instruction) === Mode.IMM;
  }
  const op = opOf(instruction);
  if (op === AluOp.MOV) wanted.registers &= ~(1 << dst);
  if (op !== AluOp.END && sourceOf(instruction) === Source.X) wanted.registers |= 1 << src;
  return true;
}

/** False when the walk cannot go on. */
function undo(env: Env, wanted: Wanted, insn: number): boolean {
  const instruction = env.code.instructions[insn];
  const { code, dst, src, off } = instruction;
  const kind = classOf(instruction);
  const isWanted = (wanted.registers & (1 << dst)) !== 0;
  if (kind === Class.JMP || kind === Class.JMP32) return undoJump(env, wanted, insn);
  if (kind !== Class.ST && kind !== Class.STX)
    return code === 0 || !isWanted || undoDefinition(wanted, instruction);
  if (dst === FRAME_POINTER && wanted.slots.delete(slotIndex(off)) && kind === Class.STX)
    wanted.registers |= 1 << src;
  return !isWanted;
}

function isEmpty({ registers, slots }: Wanted): boolean {
  return registers === 0 && slots.size === 0;
}

/** Walks the instructions between a state and its parent. False when they cannot be followed. */
function walkState(env: Env, wanted: Wanted, state: State): boolean {
  const { history } = env;
  const { firstInsn, historyStart } = state;
  let end = state.historyEnd;
  // The instruction that asked has not run yet.
  let skip = state === env.state;
  for (let insn = skip ? env.insn : state.lastInsn; insn >= 0; skip = false) {
    if (!skip && !undo(env, wanted, insn)) return false;
    const hasEntry = end > historyStart && history.insnAt(end - 1) === insn;
    if (hasEntry) end--;
    if (isEmpty(wanted) || (insn === firstInsn && end === historyStart)) break;
    insn = hasEntry ? history.previousAt(end) : insn - 1;
  }
  return true;
}

/** The checkpoints whose scalars, and those of all their ancestors, are precise already. */
const whollyPrecise = new WeakSet<State>();

function markAncestors({ parent }: State): void {
  for (let state = parent; state && !whollyPrecise.has(state); state = state.parent) {
    whollyPrecise.add(state);
    for (const { registers, stack, marks } of state.frames) {
      for (let i = 0; i < FRAME_POINTER; i++) if (registers[i].isScalar) marks.precise |= 1 << i;
      for (let i = 0; i < stack.length; i++) if (stack[i].isScalarSpill) marks.markSlotPrecise(i);
    }
  }
}

/** Marks what is wanted of a checkpoint's frame. Gives whether any mark is new. */
function markFrame(wanted: Wanted, { registers, stack, marks }: Frame): boolean {
  for (let rest = wanted.registers; rest !== 0; rest &= rest - 1)
    if (!registers[lowestBit(rest)].isScalar) wanted.registers ^= rest & -rest;
  let isNew = (wanted.registers & ~marks.precise) !== 0;
  marks.precise |= wanted.registers;
  for (const slot of wanted.slots) {
    if (slot >= stack.length) continue;
    if (!stack[slot].isScalarSpill) wanted.slots.delete(slot);
    else if (!marks.isSlotPrecise(slot)) {
      marks.markSlotPrecise(slot);
      isNew = true;
    }
  }
  return isNew;
}

function walk(env: Env, index: number, wanted: Wanted): void {
  for (let state = env.state; ;) {
    if (!walkState(env, wanted, state)) {
      markAncestors(state);
      return;
    }
    if (isEmpty(wanted) || !state.parent) return;
    state = state.parent;
    const frame = state.frames[index];
    const isNew = markFrame(wanted, frame);
    // A slot that the frame did not have yet was written through another pointer.
    if (wanted.slots.size > 0 && Math.max(...wanted.slots) >= frame.stack.length) {
      markAncestors(state);
      return;
    }
    if (!isNew) return;
  }
}

export function markPreciseInFrame(env: Env, register: number, frame = env.state.frames.length - 1): void {
  walk(env, frame, { registers: 1 << register, slots: new Set() });
}

/** Each scalar that the checkpoint's paths depended on gets a walk of its own. */
export function inheritPrecisionInFrames(env: Env, { frames }: State): void {
  for (let index = frames.length - 1; index >= 0; index--) {
    const { registers, stack, marks } = frames[index];
    for (let rest = marks.read & marks.precise; rest !== 0; rest &= rest - 1)
      if (registers[lowestBit(rest)].isScalar) markPreciseInFrame(env, lowestBit(rest), index);
    for (let slot = 0; slot < stack.length; slot++)
      if (marks.isSlotRead(slot) && marks.isSlotPrecise(slot) && stack[slot].isScalarSpill)
        walk(env, index, { registers: 0, slots: new Set([slot]) });
  }
}
