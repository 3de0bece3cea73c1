import type { Env } from '../environment/env.js';

export function refuseEncoding(env: Env, message: string, insn = env.insn): never {
  if (env.behaviours.outgrowsModel) env.unsupported(`the encoding of instruction ${insn} (${message})`);
  env.rejectAt(insn, 'invalid-instruction', 'EINVAL', message);
}

/** Rejects an instruction that has something in a field that its opcode does not use. */
export function refuseReserved(env: Env, name: string): never {
  refuseEncoding(env, `${name} uses reserved fields`);
}
