import type { Access } from '../contracts/path.js';
import type { Env } from '../environment/env.js';
import { type AccessRequest, checkNoLeak } from './access-request.js';
import { fits, refuseNegativeIndex, type Span } from './bounds.js';

export function mayAccessPacket(env: Env, access: Access): boolean {
  const { packet } = env.program.rules;
  return packet !== undefined && (access === 'read' || packet !== 'read');
}

/** The variable offset needs no check: the proved range counts from wherever it put the pointer. */
export function checkPacketSpan(env: Env, { register, pointer, off, size }: Span, zeroSize = false): void {
  if (pointer.value.smin < 0) refuseNegativeIndex(env, register);
  const limit = pointer.target.size;
  if (fits(off, size, limit, zeroSize)) return;
  const operands = { register, off, size, limit };
  const outside = `R${register} offset is outside of the packet`;
  if (limit < 0) env.reject('packet-out-of-bounds', 'EINVAL', outside, operands);
  const access = `invalid access to packet, off=${off} size=${size}, R${register}(id=${pointer.id},off=${off},r=${limit})`;
  env.reject('packet-out-of-bounds', 'EACCES', `${access}\n${outside}`, operands);
}

export function accessPacket(env: Env, request: AccessRequest): void {
  if (request.write && !mayAccessPacket(env, 'write'))
    env.reject('read-only-packet', 'EACCES', 'cannot write into packet', { register: request.register });
  checkNoLeak(env, request, 'packet');
  checkPacketSpan(env, request);
}
