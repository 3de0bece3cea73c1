import { formatBits } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { RegType, TypeFlag } from '../state/register-type.js';
import { type AccessRequest, checkNoLeak } from './access-request.js';
import type { Span } from './bounds.js';

/** These buffers have no size until the program is attached, so only the form of the offset is checked. */
export function checkBufferSpan(env: Env, { register, pointer, off, size }: Span): void {
  const { type, value } = pointer;
  if (off < 0) {
    const kind =
      type === RegType.tracepointBuffer ? 'tracepoint' : type & TypeFlag.readOnly ? 'rdonly' : 'rdwr';
    const message = `R${register} invalid ${kind} buffer access: off=${off}, size=${size}`;
    env.reject('invalid-buffer-access', 'EACCES', message, { register, off, size });
  }
  if (!value.isZero) {
    const message = `R${register} invalid variable buffer offset: off=${off}, var_off=${formatBits(value)}`;
    env.reject('variable-pointer-offset', 'EACCES', message, { register });
  }
}

/** `sizeof(struct bpf_flow_keys)` */
const FLOW_KEYS_SIZE = 56;

export function accessFlowKeys(env: Env, request: AccessRequest): void {
  const { register, off, size } = request;
  checkNoLeak(env, request, 'flow keys');
  if (off >= 0 && off + size <= FLOW_KEYS_SIZE) return;
  const operands = { register, off, size, limit: FLOW_KEYS_SIZE };
  env.reject('out-of-bounds', 'EACCES', `invalid access to flow keys off=${off} size=${size}`, operands);
}
