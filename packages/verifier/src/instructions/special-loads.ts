// The `LD` class: 64-bit immediates, and the packet loads of classic BPF.
import { type Instruction, Mode, modeOf, PseudoLoad } from '@drybpf/isa';
import { returnToCaller } from '../calls/returns.js';
import { checkOutside } from '../calls/sections.js';
import { constant64 } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { fork } from '../explore/queue.js';
import { checkPointerOffset } from '../memory/offsets.js';
import { RegType } from '../state/register-type.js';
import { pointer, type Register, scalar, UNKNOWN_SCALAR, ZERO_SCALAR } from '../state/register.js';
import { pointsToLock } from '../tracking/nullness.js';
import { clobberCallerSaved, defineRegister, useRegister } from '../tracking/operands.js';
import { checkNoReferences } from '../tracking/references.js';
import { refuseReserved } from './encoding.js';

function callbackPointer(env: Env): Register {
  const { func, index, name } = env.code.calleeOf(env.insn);
  if (!func) env.reject('missing-func-info', 'EINVAL', 'missing btf func_info');
  if (func.linkage !== 'static')
    env.reject('callback-not-static', 'EINVAL', 'callback function not static', { callee: name });
  if (index === 0)
    env.reject('callback-not-static', 'EINVAL', 'callback function cannot be the main program', {
      callee: name,
    });
  return pointer(RegType.function, { subprogram: index });
}

export function runWideLoad(env: Env, { dst, src, off, imm }: Instruction): void {
  const { code, insn } = env;
  if (off !== 0) refuseReserved(env, 'BPF_LD_IMM64');
  defineRegister(env, dst);
  env.frame.registers[dst] =
    src === PseudoLoad.NONE
      ? scalar(constant64(code.instructions[insn + 1].imm, imm))
      : (code.pseudoValues.get(insn)?.register ?? callbackPointer(env));
  if (src !== PseudoLoad.NONE && !env.behaviours.knowsLocksByMap) {
    // The id alone names a lock, so each load of global data points to another one.
    const loaded = env.frame.registers[dst];
    if (pointsToLock(env, loaded)) env.frame.registers[dst] = loaded.withId(env.newId());
  }
}

const NAME = 'BPF_LD_[ABS|IND]';
/** These loads take the packet from the context in r6. */
const CONTEXT_REGISTER = 6;

export function refuseLegacyLoadInCallback(env: Env): never {
  env.reject('legacy-packet-load', 'EINVAL', `cannot use ${NAME} within callback`);
}

/** Gives the instruction to go on at. */
export function runLegacyLoad(env: Env, instruction: Instruction): number {
  const { dst, src, off } = instruction;
  const isIndirect = modeOf(instruction) === Mode.IND;
  if (!env.program.rules.legacyPacketLoads)
    env.reject('legacy-packet-load', 'EINVAL', `${NAME} instructions not allowed for this program type`);
  const { followsFailedPacketLoads } = env.behaviours;
  if (followsFailedPacketLoads && env.state.frames.some(({ activation }) => activation.role === 'callback'))
    refuseLegacyLoadInCallback(env);
  if (dst !== 0 || off !== 0 || (!isIndirect && src !== 0)) refuseReserved(env, NAME);

  const context = useRegister(env, CONTEXT_REGISTER);
  // A load that fails ends the function, so nothing may be held.
  env.withNote(() => {
    checkNoReferences(env);
  }, `${NAME} cannot be mixed with socket references`);
  checkOutside(env, NAME, 'lock', 'interrupts', 'rcu', 'preemption');
  if (context.type !== RegType.context)
    env.reject('legacy-packet-load', 'EINVAL', 'at the time of BPF_LD_ABS|IND R6 != pointer to skb', {
      register: CONTEXT_REGISTER,
    });
  if (isIndirect) useRegister(env, src);
  checkPointerOffset(env, CONTEXT_REGISTER, false);

  clobberCallerSaved(env);
  env.frame.registers[0] = UNKNOWN_SCALAR;
  if (env.state.frames.length === 1 || !followsFailedPacketLoads) return env.insn + 1;
  fork(env, env.insn + 1);
  env.frame.registers[0] = ZERO_SCALAR;
  return returnToCaller(env);
}
