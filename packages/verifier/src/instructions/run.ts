import { Class, classOf, type Instruction, JumpOp, Mode, modeOf, opOf } from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import { runAlu } from './alu.js';
import { runConditionalJump, runMayGoto } from './conditional-jump.js';
import { runCall, runExit, runGoto } from './control.js';
import { runAtomic, runLoad, runStore, runStoreImmediate } from './load-store.js';
import { isOrderedAccess, runOrderedAccess } from './ordered-access.js';
import { runLegacyLoad, runWideLoad } from './special-loads.js';

function runJump(env: Env, instruction: Instruction): number {
  env.counters.jumps++;
  switch (opOf(instruction)) {
    case JumpOp.JA:
      return runGoto(env, instruction);
    case JumpOp.CALL:
      return runCall(env, instruction);
    case JumpOp.EXIT:
      return runExit(env, instruction);
    case JumpOp.JCOND:
      return runMayGoto(env, instruction);
    default:
      return runConditionalJump(env, instruction);
  }
}

/** Applies an instruction, whose opcode is known to exist, to the current state. Gives the next, or `PATH_ENDS`. */
export function runInstruction(env: Env, instruction: Instruction): number {
  switch (classOf(instruction)) {
    case Class.ALU:
    case Class.ALU64:
      runAlu(env, instruction);
      break;
    case Class.LDX:
      runLoad(env, instruction);
      break;
    case Class.STX:
      if (modeOf(instruction) !== Mode.ATOMIC) runStore(env, instruction);
      else if (isOrderedAccess(env, instruction)) runOrderedAccess(env, instruction);
      else runAtomic(env, instruction);
      break;
    case Class.ST:
      runStoreImmediate(env, instruction);
      break;
    case Class.LD:
      if (modeOf(instruction) !== Mode.IMM) return runLegacyLoad(env, instruction);
      runWideLoad(env, instruction);
      return env.insn + 2;
    default:
      return runJump(env, instruction);
  }
  return env.insn + 1;
}
