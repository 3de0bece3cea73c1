import type { Env } from '../environment/env.js';
import type { Frame } from '../state/frame.js';
import { baseType, isPacketPointer, PACKET_SLICE_FLAGS, RegType } from '../state/register-type.js';
import type { Register } from '../state/register.js';

function callbackFrame({ activation }: Frame): number {
  return activation.role === 'callback' ? activation.index : 0;
}

export function acquireReference(env: Env): number {
  const { frame } = env;
  const id = env.newId();
  frame.references = [...frame.references, { id, insn: env.insn, callbackFrame: callbackFrame(frame) }];
  return id;
}

export function acquireArguments(env: Env): void {
  const { ownedArguments = 0 } = env.program.rules;
  for (let i = 0; i < ownedArguments; i++) env.argumentReferences.push(acquireReference(env));
}

/** Takes a reference off the frame's list. False if it is not there, or belongs to a callback's caller. */
export function dropReference(frame: Frame, id: number): boolean {
  const index = frame.references.findIndex((reference) => reference.id === id);
  const owner = callbackFrame(frame);
  if (index < 0 || (owner !== 0 && frame.references[index].callbackFrame !== owner)) return false;
  // The last one fills the gap. The order shows in the log, and matters when states are compared.
  const last = frame.references[frame.references.length - 1];
  frame.references = frame.references.with(index, last).slice(0, -1);
  return true;
}

export function releaseReference(env: Env, id: number, update?: (register: Register) => Register): boolean {
  if (!dropReference(env.frame, id)) return false;
  env.state.updateRegisters((register) =>
    register.refId === id ? (update?.(register) ?? env.invalidated) : register,
  );
  return true;
}

/**
 * Rejects if a reference would be lost by leaving the frame. A function hands its references back to its
 * caller and a callback answers only for its own, unless the whole stack `unwinds`.
 */
export function checkNoReferences(env: Env, unwinds = false): void {
  const { frame } = env;
  const owner = unwinds ? 0 : callbackFrame(frame);
  if (frame.references.length === 0 || (!unwinds && frame.activation.index > 0 && owner === 0)) return;
  const leaked = frame.references.filter((reference) => owner === 0 || reference.callbackFrame === owner);
  if (leaked.length === 0) return;
  const message = leaked.map(({ id, insn }) => `Unreleased reference id=${id} alloc_insn=${insn}`).join('\n');
  const code = env.argumentReferences.includes(leaked[0].id) ? 'unreleased-argument' : 'unreleased-reference';
  env.reject(code, 'EINVAL', message, {
    reference: leaked[0].id,
    acquiredAt: leaked[0].insn,
  });
}

/** The packet may have moved, so no pointer into it is valid. */
export function invalidatePacket(env: Env): void {
  env.state.updateRegisters((register) => {
    const { type } = register;
    const isSlice = baseType(type) === RegType.memory && (type & PACKET_SLICE_FLAGS) !== 0;
    return isSlice || isPacketPointer(type) ? env.invalidated : register;
  });
}
