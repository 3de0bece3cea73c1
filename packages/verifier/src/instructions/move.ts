import { Class, classOf, type Instruction, MoveOffset, Source, sourceOf } from '@drybpf/isa';
import { constant, lowHalf, signExtend, signExtend32, UNKNOWN } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { RegType } from '../state/register-type.js';
import { type Register, scalar, UNKNOWN_SCALAR } from '../state/register.js';
import { defineRegister, linkForCopy, useRegister } from '../tracking/operands.js';
import { refuseEncoding, refuseReserved } from './encoding.js';

/** An address-space cast's `imm` holds the space that it converts to, then the one that it converts from. */
const TO_KERNEL = 1;
const TO_USER = 1 << 16;
const ARENA_POINTER = UNKNOWN_SCALAR.withType(RegType.arena);

function castAddressSpace(env: Env, { dst, src, imm }: Instruction): Register {
  if (imm !== TO_KERNEL && imm !== TO_USER)
    refuseEncoding(env, 'addr_space_cast insn can only convert between address space 1 and 0');
  if (!env.code.hasArena)
    env.reject(
      'no-arena',
      'EINVAL',
      'addr_space_cast insn can only be used in a program that has an associated arena',
    );
  useRegister(env, src);
  defineRegister(env, dst);
  return imm === TO_KERNEL ? ARENA_POINTER : UNKNOWN_SCALAR;
}

/** A move of part of a register: of its low half, or with the sign of its low `bits` extended. */
function partialCopy(env: Env, src: number, is64: boolean, bits: number): Register {
  const source = env.frame.registers[src];
  if (env.leaks(source))
    env.reject(
      'pointer-leak',
      'EACCES',
      `R${src} ${is64 ? 'sign-extension part' : 'partial copy'} of pointer`,
      { register: src },
    );
  if (!source.isScalar) return is64 ? UNKNOWN_SCALAR : scalar(lowHalf(UNKNOWN));
  const { value } = source;
  const copied = is64 ? signExtend(value, bits / 8) : lowHalf(bits ? signExtend32(value, bits / 8) : value);
  // The copy stays linked only if it is the same number.
  return value.width <= (bits ? bits - 1 : 32) && env.behaviours.linksNarrowCopies
    ? linkForCopy(env, src).withValue(copied)
    : source.unlinked(copied);
}

/** The value that a move gives its destination. */
export function move(env: Env, instruction: Instruction): Register {
  const { dst, src, off, imm } = instruction;
  const is64 = classOf(instruction) === Class.ALU64;
  if (sourceOf(instruction) === Source.K) {
    if (src !== 0 || off !== 0) refuseReserved(env, 'BPF_MOV');
    defineRegister(env, dst);
    return scalar(constant(is64 ? imm : imm >>> 0));
  }
  if (off !== 0 && !env.behaviours.hasSignedInstructions) refuseReserved(env, 'BPF_MOV');
  if (is64 && off === MoveOffset.ADDR_SPACE_CAST && env.behaviours.hasArenas)
    return castAddressSpace(env, instruction);
  if (imm !== 0 || (off !== 0 && off !== 8 && off !== 16 && !(is64 && off === 32)))
    refuseReserved(env, 'BPF_MOV');
  useRegister(env, src, is64);
  defineRegister(env, dst);
  return is64 && off === 0 ? linkForCopy(env, src) : partialCopy(env, src, is64, off);
}
