import { AtomicOp, bytesOf, type Instruction, Mode, modeOf } from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import { NO_REGISTER } from '../memory/access-request.js';
import { accessMemory } from '../memory/access.js';
import { FRAME_POINTER } from '../state/frame.js';
import { baseType, isPacketData, isSocket, RegType, TypeFlag, typeName } from '../state/register-type.js';
import { type Register, UNKNOWN_SCALAR } from '../state/register.js';
import { checkBounds, defineRegister, useRegister } from '../tracking/operands.js';
import { refuseEncoding, refuseReserved } from './encoding.js';

/** The kernel rewrites an access through one of these, and can do that for only one type. */
function isRewritten(type: number): boolean {
  const base = baseType(type);
  return base === RegType.context || base === RegType.object || base === RegType.arena || isSocket(base);
}

export function notePointerType(env: Env, register: number, type: number, isLoad: boolean): void {
  const { pointerTypes } = env.code;
  const previous = pointerTypes[env.insn];
  if (previous === type) return;
  if (previous === RegType.uninitialized) pointerTypes[env.insn] = type;
  // A load that is guarded against faults is right for any object pointer.
  else if (
    isLoad &&
    env.behaviours.mergesObjectPointerTypes &&
    baseType(type) === RegType.object &&
    baseType(previous) === RegType.object
  )
    pointerTypes[env.insn] = RegType.object | TypeFlag.untrusted;
  else if (isRewritten(type) || isRewritten(previous))
    env.reject('mixed-pointer-types', 'EINVAL', 'same insn cannot be used with different pointers', {
      register,
      other: typeName(previous),
    });
}

export function runLoad(env: Env, instruction: Instruction): void {
  const { dst, src, off } = instruction;
  const { registers } = env.frame;
  const { type } = useRegister(env, src);
  defineRegister(env, dst);
  accessMemory(
    env,
    src,
    off,
    bytesOf(instruction),
    false,
    dst,
    modeOf(instruction) === Mode.MEMSX ? 'sign-extending' : 'plain',
  );
  notePointerType(env, src, type, true);
  registers[dst] = registers[dst].withValue(checkBounds(env, registers[dst].value, 'ldx'));
}

/** A store reads all of a pointer, and as much of a scalar as it stores. */
export function useStoreOperand(env: Env, register: number, size: number): Register {
  return useRegister(
    env,
    register,
    size === 8 || register > FRAME_POINTER || !env.frame.registers[register].isScalar,
  );
}

export function runStore(env: Env, instruction: Instruction): void {
  const { dst, src, off, imm } = instruction;
  const size = bytesOf(instruction);
  if (imm !== 0) refuseReserved(env, 'BPF_STX');
  useStoreOperand(env, src, size);
  const { type } = useStoreOperand(env, dst, size);
  accessMemory(env, dst, off, size, true, src);
  notePointerType(env, dst, type, false);
}

export function runStoreImmediate(env: Env, instruction: Instruction): void {
  const { dst, src, off } = instruction;
  if (src !== 0) refuseReserved(env, 'BPF_ST');
  const { type } = useRegister(env, dst);
  const { storesImmediatesInContext } = env.behaviours;
  if (type === RegType.context && !storesImmediatesInContext)
    env.reject('immediate-in-context', 'EACCES', `BPF_ST stores into R${dst} ctx is not allowed`, {
      register: dst,
    });
  accessMemory(env, dst, off, bytesOf(instruction), true);
  if (storesImmediatesInContext) notePointerType(env, dst, type, false);
}

const { ADD, AND, OR, XOR, FETCH, XCHG, CMPXCHG } = AtomicOp;
const FETCHING_BITWISE = [AND | FETCH, OR | FETCH, XOR | FETCH];
const ATOMIC_OPS = [ADD, AND, OR, XOR, ADD | FETCH, ...FETCHING_BITWISE, XCHG, CMPXCHG];

export function allowsAtomic(env: Env, type: number, op: number): boolean {
  // x86 does these in a loop, which its JIT cannot guard against a fault in the arena.
  if (type === RegType.arena) return env.program.kernel.arch !== 'x86_64' || !FETCHING_BITWISE.includes(op);
  return type !== RegType.context && type !== RegType.flowKeys && !isPacketData(type) && !isSocket(type);
}

export function runAtomic(env: Env, instruction: Instruction): void {
  const { dst, src, off, imm } = instruction;
  const { registers } = env.frame;
  const size = bytesOf(instruction);
  if (!ATOMIC_OPS.includes(imm))
    refuseEncoding(env, `BPF_ATOMIC uses invalid atomic opcode ${(imm >>> 0).toString(16).padStart(2, '0')}`);
  if (size < 4) refuseEncoding(env, 'invalid atomic operand size');
  useStoreOperand(env, src, size);
  const { type } = useStoreOperand(env, dst, size);
  if (imm === CMPXCHG) useStoreOperand(env, 0, size);
  for (const register of imm === CMPXCHG ? [0, src] : [src])
    if (env.leaks(registers[register]))
      env.reject('pointer-leak', 'EACCES', `R${register} leaks addr into mem`, { register });
  if (!allowsAtomic(env, type, imm))
    env.reject(
      'atomic-not-allowed',
      'EACCES',
      `BPF_ATOMIC stores into R${dst} ${typeName(type)} is not allowed`,
      { register: dst },
    );

  const fetched = imm & FETCH ? (imm === CMPXCHG ? 0 : src) : NO_REGISTER;
  if (fetched !== NO_REGISTER) {
    defineRegister(env, fetched);
    registers[fetched] = UNKNOWN_SCALAR;
  }
  accessMemory(env, dst, off, size, false, NO_REGISTER, 'atomic');
  if (fetched !== NO_REGISTER) accessMemory(env, dst, off, size, false, fetched, 'atomic');
  if (env.behaviours.hasArenas) notePointerType(env, dst, registers[dst].type, false);
  accessMemory(env, dst, off, size, true, NO_REGISTER, 'atomic');
}
