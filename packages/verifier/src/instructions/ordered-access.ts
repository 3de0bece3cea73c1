// Load-acquire and store-release: a plain load or store, at an aligned address where an atomic may be.
import { AtomicOp, bytesOf, type Instruction } from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import { accessMemory } from '../memory/access.js';
import { typeName } from '../state/register-type.js';
import { checkBounds, defineRegister } from '../tracking/operands.js';
import { allowsAtomic, notePointerType, useStoreOperand } from './load-store.js';

/** For an instruction whose mode is atomic. */
export function isOrderedAccess(env: Env, { imm }: Instruction): boolean {
  return (imm === AtomicOp.LOAD_ACQUIRE || imm === AtomicOp.STORE_RELEASE) && env.behaviours.hasOrderedAccess;
}

function checkRegion(env: Env, register: number, type: number, access: string): void {
  if (allowsAtomic(env, type, env.instruction.imm)) return;
  const message = `BPF_ATOMIC ${access} R${register} ${typeName(type)} is not allowed`;
  env.reject('atomic-not-allowed', 'EACCES', message, { register });
}

function runLoadAcquire(env: Env, { dst, src, off }: Instruction, size: number): void {
  const { registers } = env.frame;
  const { type } = useStoreOperand(env, src, size);
  defineRegister(env, dst);
  accessMemory(env, src, off, size, false, dst, 'atomic');
  notePointerType(env, src, type, false);
  registers[dst] = registers[dst].withValue(checkBounds(env, registers[dst].value, 'atomic_load'));
  checkRegion(env, src, type, 'loads from');
  // The kernel looks at the register after the load, which may have replaced it.
  checkRegion(env, src, registers[src].type, 'loads from');
}

function runStoreRelease(env: Env, { dst, src, off }: Instruction, size: number): void {
  useStoreOperand(env, src, size);
  const { type } = useStoreOperand(env, dst, size);
  accessMemory(env, dst, off, size, true, src, 'atomic');
  notePointerType(env, dst, type, false);
  checkRegion(env, dst, type, 'stores into');
}

export function runOrderedAccess(env: Env, instruction: Instruction): void {
  const run = instruction.imm === AtomicOp.LOAD_ACQUIRE ? runLoadAcquire : runStoreRelease;
  run(env, instruction, bytesOf(instruction));
}
