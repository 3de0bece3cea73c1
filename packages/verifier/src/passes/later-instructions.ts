import { isWideLoad } from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import { FRAME_POINTER } from '../state/frame.js';
import { isKnownOpcode } from './opcodes.js';

/** An unknown instruction may be a jump, so not even the shape of a program that has one can be judged. */
export function checkInstructionsModelled(env: Env): void {
  const { behaviours, code } = env;
  if (!behaviours.outgrowsModel) return;
  for (let insn = 0; insn < code.instructions.length; insn++) {
    const instruction = code.instructions[insn];
    if (!isKnownOpcode(instruction, behaviours))
      env.unsupported(`opcode 0x${instruction.code.toString(16).padStart(2, '0')} at instruction ${insn}`);
    if ([instruction.dst, instruction.src].includes(FRAME_POINTER + 1))
      env.unsupported(`register r${FRAME_POINTER + 1} at instruction ${insn}`);
    if (isWideLoad(instruction)) insn++;
  }
}
