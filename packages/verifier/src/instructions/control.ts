import { type Instruction, jumpOffset, Opcode, PseudoCall } from '@drybpf/isa';
import { callHelper } from '../calls/helper.js';
import { callKfunc } from '../calls/kfunc.js';
import { checkReturnValue, handOverResult, returnToCaller } from '../calls/returns.js';
import { checkAllClosed, checkOutside, isInLockedCallback } from '../calls/sections.js';
import { callSubprogram } from '../calls/subprogram.js';
import type { Env } from '../environment/env.js';
import { checkNoReferences } from '../tracking/references.js';
import { refuseReserved } from './encoding.js';

// Each of these gives the instruction to go on at, or this.
export const PATH_ENDS = -1;

export function runGoto(env: Env, instruction: Instruction): number {
  const { code, dst, src, off, imm } = instruction;
  if (src !== 0 || dst !== 0 || (code === Opcode.GOTOL ? off : imm) !== 0) refuseReserved(env, 'BPF_JA');
  return env.insn + 1 + jumpOffset(instruction);
}

export function runCall(env: Env, { dst, src, off, imm }: Instruction): number {
  const { code, insn } = env;
  if (dst !== 0 || src > PseudoCall.KFUNC || (src !== PseudoCall.KFUNC && off !== 0))
    refuseReserved(env, 'BPF_CALL');
  if (
    env.state.sections.lock &&
    !(src === PseudoCall.SUBPROGRAM ? env.behaviours.callsUnderLock : code.traitsOf(insn)?.allowedUnderLock)
  )
    env.reject('call-under-lock', 'EINVAL', 'function calls are not allowed while holding a lock');

  let next = insn + 1;
  if (src === PseudoCall.SUBPROGRAM) next = callSubprogram(env);
  else if (src === PseudoCall.HELPER) next = callHelper(env, imm);
  else {
    // A call of kfunc 0 stands for a missing weak one. It is refused later, if it is not dead code.
    const kfunc = code.kfuncs.get(insn);
    if (kfunc) callKfunc(env, kfunc);
    if (kfunc?.traits?.throws) {
      checkOutside(env, kfunc.name, 'lock', 'interrupts', 'rcu', 'preemption');
      checkNoReferences(env, true);
      return PATH_ENDS;
    }
  }
  env.output.touched.registers |= 1;
  return next;
}

const EXIT = 'BPF_EXIT instruction in main prog';

function checkNothingHeld(env: Env): void {
  handOverResult(env);
  if (!env.behaviours.checksExitsAlike) {
    checkAllClosed(env);
    checkNoReferences(env);
  } else {
    checkOutside(env, EXIT, 'lock');
    env.withNote(() => {
      checkNoReferences(env);
    }, `${EXIT} would lead to reference leak`);
  }
  checkOutside(env, EXIT, 'interrupts', 'rcu', 'preemption');
}

export function runExit(env: Env, { dst, src, imm }: Instruction): number {
  if (dst !== 0 || src !== 0 || imm !== 0) refuseReserved(env, 'BPF_EXIT');
  if (env.state.frames.length > 1) {
    if (env.state.sections.lock && !env.behaviours.callsUnderLock && !isInLockedCallback(env))
      checkAllClosed(env);
    checkNoReferences(env);
    return returnToCaller(env);
  }
  checkNothingHeld(env);
  checkReturnValue(env, 0);
  return PATH_ENDS;
}
