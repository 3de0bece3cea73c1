import { helperName } from '@drybpf/isa';
import type { HelperModel, HelperSignature } from '../contracts/models.js';
import type { Env } from '../environment/env.js';
import { frameOf } from '../memory/stack-bounds.js';
import { fillStack } from '../memory/stack-write.js';
import { knownType } from '../memory/trust.js';
import { mayBeNull } from '../state/register-type.js';
import { type Register, UNINITIALIZED, UNKNOWN_SCALAR } from '../state/register.js';
import { clobberCallerSaved } from '../tracking/operands.js';
import {
  acquireReference,
  checkNoReferences,
  invalidatePacket,
  releaseReference,
} from '../tracking/references.js';
import { MAP_TYPES } from '@drybpf/uapi';
import { CallHandle } from './call-handle.js';
import { startCallback } from './callback.js';
import { checkHelperArgument } from './helper-arguments.js';
import { checkOutside, SLEEPLESS_REGIONS, sleeplessSection } from './sections.js';
import { logCall } from './subprogram.js';

export interface Helper {
  readonly model: HelperModel;
  readonly signature: HelperSignature;
}

const available = new WeakMap<Env, Map<number, Helper>>();

function knownHelperName({ behaviours, program }: Env, id: number): string | undefined {
  if (behaviours.hasEveryHelper) return helperName(id);
  const ids = program.kernel.vmlinux.find('bpf_func_id', 'enum')?.values;
  // The last of them marks the end.
  return ids && id >= ids.length - 1 ? undefined : helperName(id);
}

/** The helper of that number as this program's type has it, if it does. */
export function findHelper(env: Env, id: number): Helper | undefined {
  let known = available.get(env);
  if (!known) available.set(env, (known = new Map<number, Helper>()));
  if (known.has(id)) return known.get(id);

  const { program } = env;
  const name = knownHelperName(env, id);
  const setName = program.rules.helpers ?? program.type;
  const set = program.index.helperSet(setName) ?? env.unsupported(`the helpers of ${setName} programs`);
  const found = name !== undefined && set.lookup(name, program);
  if (!found) return undefined;
  const model = program.index.helper(name) ?? env.unsupported(`helper ${name}`);
  const helper = { model, signature: found === true ? model : found };
  known.set(id, helper);
  return helper;
}

function refuseHelper(env: Env, id: number): never {
  const callee = knownHelperName(env, id);
  if (callee === undefined) env.reject('unknown-helper', 'EINVAL', `invalid func unknown#${id}`, { id });
  env.reject('helper-not-available', 'EINVAL', `program of this type cannot use helper ${callee}#${id}`, {
    callee,
  });
}

function checkMayCall(
  env: Env,
  { name: callee, id }: CallHandle,
  { gplOnly, allowed, mightSleep }: HelperSignature,
): void {
  if (gplOnly && !env.program.gpl)
    env.reject('needs-gpl', 'EINVAL', 'cannot call GPL-restricted function from non-GPL compatible program', {
      callee,
    });
  if (allowed && !allowed(env.program))
    env.reject('helper-not-allowed-here', 'EINVAL', 'helper call is not allowed in probe', { callee });
  if (!mightSleep) return;
  if (!env.sleepable)
    env.reject('needs-sleepable', 'EINVAL', 'helper call might sleep in a non-sleepable prog', { callee });
  const section = sleeplessSection(env);
  if (!section) return;
  const message = `sleepable helper ${callee}#${id} in ${SLEEPLESS_REGIONS[section]} region`;
  env.reject('sleep-in-critical-section', 'EINVAL', message, { callee, section });
}

function releaseArgument(env: Env, call: CallHandle, signature: HelperSignature): void {
  const register = call.releasedRegister;
  const release = signature.arguments[register - 1]?.release;
  if (call.register(register).isNull && call.refId === 0) return;
  if (typeof release === 'object' ? release.release(call, register) : releaseReference(env, call.refId))
    return;
  const message = `func ${call.name}#${call.id} reference has not been acquired before`;
  env.reject('release-not-held', 'EINVAL', message, { register, callee: call.name });
}

function checkTailCall(env: Env): void {
  checkOutside(env, 'tail_call', 'lock');
  env.withNote(() => {
    checkNoReferences(env);
  }, 'tail_call would lead to reference leak');
  checkOutside(env, 'tail_call', 'interrupts', 'rcu', 'preemption');
}

function resultOf(env: Env, call: CallHandle, { model, signature: { returns } }: Helper): Register {
  if (returns === 'void') return UNINITIALIZED;
  if (returns === 'integer') return UNKNOWN_SCALAR;
  let result = returns(call);
  if (!env.behaviours.hasTrustedPointers) result = result.withType(knownType(env, result.type));
  if (mayBeNull(result.type)) result = result.withId(env.newId());
  const reference = model.reference?.(call);
  if (reference === undefined) return result;
  if (reference === 'shares') return result.withReference(call.refId);
  const id = acquireReference(env);
  return result.withId(id).withReference(id);
}

function checkMapFits(env: Env, call: CallHandle, { maps }: HelperModel): void {
  const { map, name: callee } = call;
  if (!map) return;
  const allowsHelper = env.program.index.mapType(map.type)?.allowsHelper;
  if ((allowsHelper?.(call) ?? true) && (maps?.includes(map.type) ?? true)) return;
  const message = `cannot pass map_type ${MAP_TYPES.indexOf(map.type)} into func ${callee}#${call.id}`;
  env.reject('wrong-map-type', 'EINVAL', message, { callee, map: map.name, mapType: map.type });
}

/** Gives the instruction to go on at. */
export function callHelper(env: Env, id: number): number {
  const helper = findHelper(env, id) ?? refuseHelper(env, id);
  const { model, signature } = helper;
  const call = new CallHandle(env, model.name, id);
  call.changesPacket =
    model.changesPacket === true && (env.behaviours.tracksPacketChanges || !model.tailCall);
  checkMayCall(env, call, signature);

  for (let i = 0; i < signature.arguments.length; i++) {
    const argument = signature.arguments[i];
    if (argument) checkHelperArgument(env, call, signature, i + 1, argument);
  }
  model.afterArguments?.(call);
  if (call.filled) {
    const { pointer, off, size } = call.filled;
    fillStack(env, frameOf(env, pointer), off + pointer.value.low, size);
  }
  if (call.releasedRegister) releaseArgument(env, call, signature);
  if (model.tailCall) checkTailCall(env);
  model.effects?.(call);
  const entered = model.callback && startCallback(env, call, model.callback);

  clobberCallerSaved(env);
  call.setRegister(0, resultOf(env, call, helper));
  checkMapFits(env, call, model);
  model.afterResult?.(call);
  if (call.changesPacket) invalidatePacket(env);
  if (!entered) return env.insn + 1;
  env.follow(env.state);
  logCall(env);
  return entered.start;
}
