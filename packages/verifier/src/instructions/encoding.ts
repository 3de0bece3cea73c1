import type { Env } from '../environment/env.js';

export function refuseEncoding(env: Env, message: string): never {
  env.reject('invalid-instruction', 'EINVAL', message);
}

/** Rejects an instruction that has something in a field that its opcode does not use. */
export function refuseReserved(env: Env, name: string): never {
  refuseEncoding(env, `${name} uses reserved fields`);
}
