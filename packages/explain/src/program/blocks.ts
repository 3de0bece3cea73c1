import { type Instruction, isExit, isJump, JumpOp, jumpOffset, opOf } from '@drybpf/isa';
import type { BasicBlock } from '../api/profile.js';
import { calleeAt } from './listing.js';

export function isCall(instruction: Instruction): boolean {
  return isJump(instruction) && opOf(instruction) === JumpOp.CALL;
}

export function isBranch(instruction: Instruction): boolean {
  return (
    isJump(instruction) && !isCall(instruction) && !isExit(instruction) && opOf(instruction) !== JumpOp.JA
  );
}

function successorsOf(instruction: Instruction, insn: number): number[] {
  if (isExit(instruction)) return [];
  if (!isJump(instruction) || isCall(instruction)) return [insn + 1];
  const target = insn + 1 + jumpOffset(instruction);
  return isBranch(instruction) && target !== insn + 1 ? [insn + 1, target] : [target];
}

/** The control-flow graph, in the order of the instructions. A jump out of the program has no edge. */
export function basicBlocks(instructions: readonly Instruction[]): BasicBlock[] {
  const isInside = (insn: number): boolean => insn >= 0 && insn < instructions.length;
  const leaders = new Set([0]);
  instructions.forEach((instruction, insn) => {
    leaders.add(calleeAt(instructions, insn) ?? 0);
    if (!isJump(instruction) || isCall(instruction)) return;
    for (const next of [insn + 1, ...successorsOf(instruction, insn)]) leaders.add(next);
  });
  const starts = [...leaders].filter(isInside).sort((a, b) => a - b);
  return starts.map((start, index) => {
    const end = starts.at(index + 1) ?? instructions.length;
    return { start, end, successors: successorsOf(instructions[end - 1], end - 1).filter(isInside) };
  });
}
