import type { Env } from '../environment/env.js';
import { RegType } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import { MAX_OFFSET } from '../tracking/nullness.js';

/** Some bytes of a region, reached through a register. */
export interface Span {
  readonly register: number;
  readonly pointer: Register;
  readonly off: number;
  readonly size: number;
}

export function fits(off: number, size: number, limit: number, zeroSize: boolean): boolean {
  return off >= 0 && (size > 0 || (size === 0 && zeroSize)) && off + size <= limit;
}

export function refuseNegativeIndex(env: Env, register: number): never {
  const message = `R${register} min value is negative, either use unsigned index or do a if (index >=0) check.`;
  env.reject('negative-index', 'EACCES', message, { register });
}

function refuseOutside(
  env: Env,
  { register, pointer, size }: Span,
  off: number,
  limit: number,
  end: string,
): never {
  const region =
    pointer.type === RegType.mapKey
      ? 'map key, key_size'
      : pointer.type === RegType.mapValue
        ? 'map value, value_size'
        : 'memory, mem_size';
  const message =
    `invalid access to ${region}=${limit} off=${off} size=${size}\n` +
    `R${register} ${end} value is outside of the allowed memory range`;
  env.reject('out-of-bounds', 'EACCES', message, { register, off, size, limit });
}

/** Checks that a span lies within `limit` bytes, wherever the pointer's variable offset puts it. */
export function checkWithin(env: Env, span: Span, limit: number, zeroSize = false): void {
  const { register, pointer, off, size } = span;
  const { value } = pointer;
  const { smin, umax } = value;
  if (smin < 0 && smin + off < 0) refuseNegativeIndex(env, register);
  // The kernel does this sum in 32 bits.
  const first = (smin + off) | 0;
  if (!fits(first, size, limit, zeroSize)) refuseOutside(env, span, first, limit, 'min');
  if (umax >= MAX_OFFSET) {
    const message = `R${register} unbounded memory access, make sure to bounds check any such access`;
    env.reject('unbounded-index', 'EACCES', message, { register, size, limit });
  }
  if (!fits(umax + off, size, limit, zeroSize)) refuseOutside(env, span, umax + off, limit, 'max');
}
