import {
  AluOp,
  Class,
  classOf,
  type Instruction,
  JumpOp,
  Mode,
  modeOf,
  Opcode,
  opOf,
  Size,
  sizeOf,
  Source,
  sourceOf,
} from '@drybpf/isa';
import type { Behaviours } from '@drybpf/uapi';

function isKnownAlu(instruction: Instruction): boolean {
  const op = opOf(instruction);
  const hasSourceBit = sourceOf(instruction) === Source.X;
  if (op === AluOp.END) return !hasSourceBit || classOf(instruction) === Class.ALU;
  return op === AluOp.NEG ? !hasSourceBit : op < AluOp.END;
}

function isKnownJump(instruction: Instruction): boolean {
  const { code } = instruction;
  const op = opOf(instruction);
  if (op === JumpOp.JA) return code === Opcode.GOTO || code === Opcode.GOTOL;
  if (op === JumpOp.CALL || op === JumpOp.EXIT || op >= JumpOp.JCOND)
    return code === Opcode.CALL || code === Opcode.EXIT;
  return true;
}

/** Whether a program may use the opcode. */
export function isKnownOpcode(instruction: Instruction, behaviours: Behaviours): boolean {
  if (instruction.code === Opcode.MAY_GOTO) return behaviours.hasMayGoto;
  if (instruction.code === (Class.ALU64 | AluOp.END)) return behaviours.hasSignedInstructions;
  const mode = modeOf(instruction);
  const size = sizeOf(instruction);
  switch (classOf(instruction)) {
    case Class.ALU:
    case Class.ALU64:
      return isKnownAlu(instruction);
    case Class.LD:
      return size === Size.DW ? mode === Mode.IMM : mode === Mode.ABS || mode === Mode.IND;
    case Class.LDX:
      return mode === Mode.MEM || (mode === Mode.MEMSX && size !== Size.DW);
    case Class.ST:
      return mode === Mode.MEM;
    case Class.STX:
      return (
        mode === Mode.MEM ||
        (mode === Mode.ATOMIC && (size === Size.W || size === Size.DW || behaviours.hasOrderedAccess))
      );
    default:
      return isKnownJump(instruction);
  }
}
