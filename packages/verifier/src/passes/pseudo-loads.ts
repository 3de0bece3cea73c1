// Checks each opcode, and works out what the loads of maps and kernel symbols give.
import { Class, classOf, type Instruction, isWideLoad, Mode, modeOf, PseudoLoad } from '@drybpf/isa';
import type { BpfMap, ErrnoName } from '@drybpf/uapi';
import type { MapTypeModel } from '../contracts/models.js';
import type { PseudoValue } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { refuseEncoding } from '../instructions/encoding.js';
import { RegType } from '../state/register-type.js';
import { pointer, UNKNOWN_SCALAR } from '../state/register.js';
import { MAX_OFFSET } from '../tracking/nullness.js';
import { resolveKernelSymbol } from './kernel-symbols.js';
import { isKnownOpcode } from './opcodes.js';

const MAX_MAPS = 64;

// The log shows where the kernel put a map or its value. We show addresses from the same regions.
const MAP_ADDRESS = 0xffff888000000000n;
const VALUE_ADDRESS = 0xffffc90000000000n;

function admitMap(env: Env, insn: number, map: BpfMap): MapTypeModel {
  const { index, typeModel, sleepable } = env.program;
  const model = index.mapType(map.type) ?? env.unsupported(`map type ${map.type}`);
  const operands = { map: map.name, mapType: map.type };
  const refusal = typeModel.refuseMap?.(map) ?? model.refusal;
  if (refusal !== undefined) env.rejectAt(insn, 'map-not-allowed', 'EINVAL', refusal, operands);
  if (
    sleepable &&
    !env.behaviours.locksInSleepablePrograms &&
    map.fields.some(({ kind }) => kind === 'bpf_spin_lock')
  )
    env.rejectAt(insn, 'map-not-allowed', 'EINVAL', 'sleepable progs cannot use bpf_spin_lock yet', operands);
  if (
    sleepable &&
    !(typeof model.sleepable === 'string' ? env.behaviours[model.sleepable] : model.sleepable)
  ) {
    const message = 'Sleepable programs can only use array, hash, ringbuf and local storage maps';
    env.rejectAt(insn, 'map-not-sleepable', 'EINVAL', message, operands);
  }
  return model;
}

function resolveValue(env: Env, insn: number, map: BpfMap, model: MapTypeModel, base: bigint): PseudoValue {
  const off = env.code.instructions[insn + 1].imm >>> 0;
  const refuse = (errno: ErrnoName, message: string): never =>
    env.rejectAt(insn, 'no-direct-value', errno, message, { map: map.name, off });
  if (off >= MAX_OFFSET) refuse('EINVAL', `direct value offset of ${off} is not allowed`);
  const errno = model.directValue
    ? model.directValue(map, off)
    : refuse('EINVAL', 'no direct value access support for this map type');
  if (errno) refuse(errno, `invalid access to map value pointer, value_size=${map.valueSize} off=${off}`);
  if (model.arena) return { register: UNKNOWN_SCALAR, address: (map.extra ?? 0n) + BigInt(off) };
  return { register: pointer(RegType.mapValue, { map }).withOffset(off), address: base + BigInt(off) };
}

function resolveMap(env: Env, insn: number, used: BpfMap[]): PseudoValue {
  const { src, imm } = env.code.instructions[insn];
  const isValue = src === PseudoLoad.MAP_VALUE || src === PseudoLoad.MAP_IDX_VALUE;
  const isMap =
    (src === PseudoLoad.MAP_FD || src === PseudoLoad.MAP_IDX) && env.code.instructions[insn + 1].imm === 0;
  if (!isValue && !isMap) refuseEncoding(env, 'unrecognized bpf_ld_imm64 insn', insn);
  const map = imm >= 0 ? env.program.request.maps.at(imm) : undefined;
  if (!map) {
    // The standard streams are open, though they are no maps.
    const errno = imm >= 0 && imm <= 2 ? 'EINVAL' : 'EBADF';
    env.rejectAt(insn, 'invalid-map', errno, `fd ${imm} is not pointing to valid bpf_map`);
  }
  const isNew = !used.includes(map);
  if (isNew && used.length >= MAX_MAPS)
    env.rejectAt(
      insn,
      'too-many-maps',
      'E2BIG',
      `The total number of maps per program has reached the limit of ${MAX_MAPS}`,
      { limit: MAX_MAPS },
    );

  const model = admitMap(env, insn, map);
  const place = BigInt(imm) << 24n;
  const value = isValue
    ? resolveValue(env, insn, map, model, VALUE_ADDRESS + place)
    : { register: pointer(RegType.map, { map }), address: MAP_ADDRESS + place };
  if (isNew) {
    model.claim?.(map, used, env.program, env);
    if (model.arena) env.code.hasArena = true;
    used.push(map);
  }
  return value;
}

function isUpperHalf(slot: Instruction | undefined): slot is Instruction {
  return slot !== undefined && (slot.code | slot.dst | slot.src | slot.off) === 0;
}

export function resolvePseudoLoads(env: Env): void {
  const { instructions, pseudoValues } = env.code;
  const used: BpfMap[] = [];
  for (let insn = 0; insn < instructions.length; insn++) {
    const instruction = instructions[insn];
    const { code, src, imm } = instruction;
    const mode = modeOf(instruction);
    if (
      classOf(instruction) === Class.LDX &&
      ((mode !== Mode.MEM && !(mode === Mode.MEMSX && env.behaviours.hasSignedInstructions)) || imm !== 0)
    )
      refuseEncoding(env, 'BPF_LDX uses reserved fields', insn);
    if (!isKnownOpcode(instruction, env.behaviours))
      refuseEncoding(env, `unknown opcode ${code.toString(16).padStart(2, '0')}`, insn);
    if (!isWideLoad(instruction)) continue;

    const upper = instructions.at(insn + 1);
    if (!isUpperHalf(upper)) refuseEncoding(env, 'invalid bpf_ld_imm64 insn', insn);
    if (src === PseudoLoad.BTF_ID) pseudoValues.set(insn, resolveKernelSymbol(env, insn, imm, upper.imm));
    else if (src !== PseudoLoad.NONE && src !== PseudoLoad.FUNC)
      pseudoValues.set(insn, resolveMap(env, insn, used));
    insn++;
  }
}
