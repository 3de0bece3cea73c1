// The kernel's rewrites lengthen a program, and it gives up when a jump then no longer fits in 16 bits. We do
// not know the rewrites to the instruction, only their longest forms, so near that limit we give no verdict.
import {
  AluOp,
  Class,
  classOf,
  isAlu,
  isAtomic,
  isJump,
  isMayGoto,
  isWideLoad,
  JumpOp,
  Opcode,
  opOf,
  Source,
  sourceOf,
} from '@drybpf/isa';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { baseType, isSocket, RegType } from '../state/register-type.js';

const MAX_DISTANCE = 32767;

/** The most instructions that the kernel adds to one of each kind. */
const GROWTH = {
  division: 8,
  field: 24,
  guardedLoad: 6,
  packetLoad: 24,
  mayGoto: 4,
  kfunc: 3,
  atomic: 1,
  speculation: 9,
};
const MAX_GROWTH = 32;

function growthOf({ code, program }: Env, insn: number): number {
  const instruction = code.instructions[insn];
  const op = opOf(instruction);
  if (isAlu(instruction))
    return (op === AluOp.DIV || op === AluOp.MOD) && sourceOf(instruction) === Source.X ? GROWTH.division : 0;
  if (isMayGoto(instruction)) return GROWTH.mayGoto;
  if (code.kfuncs.has(insn)) return GROWTH.kfunc;
  if (isJump(instruction)) return code.traitsOf(insn)?.inlineGrowth ?? 0;
  if (isAtomic(instruction)) return GROWTH.atomic;
  if (classOf(instruction) === Class.LD) return isWideLoad(instruction) ? 0 : GROWTH.packetLoad;
  const type = code.pointerTypes[insn];
  if (type === RegType.context) return program.rules.contextIsMemory ? 0 : GROWTH.field;
  if (isSocket(type)) return GROWTH.field;
  // x86's JIT adds its guard against user addresses itself.
  return baseType(type) === RegType.object && program.kernel.arch !== 'x86_64' ? GROWTH.guardedLoad : 0;
}

/** For each instruction, the most that can come before it once the program is rewritten. */
function furthestPositions(env: Env): Int32Array {
  const { code, privileged, mayLeak } = env;
  const { instructions } = code;
  const positions = new Int32Array(instructions.length + 1);
  // Dead code is dropped first, but only after loops are inlined.
  const dropsDeadCode = privileged && ![...code.sites.values()].some(({ inlineStack }) => inlineStack > 0);
  for (let insn = 0; insn < instructions.length; insn++) {
    const slots = instructions[insn].code === 0 ? 0 : isWideLoad(instructions[insn]) ? 2 : 1;
    const length = code.has(insn, Note.seen)
      ? slots + growthOf(env, insn) + (mayLeak ? 0 : GROWTH.speculation)
      : dropsDeadCode
        ? 0
        : slots;
    positions[insn + 1] = positions[insn] + length;
  }
  return positions;
}

export function checkJumpRange(env: Env): void {
  const { instructions } = env.code;
  let positions: Int32Array | undefined;
  for (let insn = 0; insn < instructions.length; insn++) {
    const instruction = instructions[insn];
    const { code, off } = instruction;
    if (Math.abs(off) * MAX_GROWTH < MAX_DISTANCE || !isJump(instruction) || code === Opcode.GOTOL) continue;
    if (opOf(instruction) === JumpOp.CALL || !env.code.has(insn, Note.seen)) continue;
    positions ??= furthestPositions(env);
    const distance = positions[insn + 1 + off] - positions[insn + 1];
    if (distance > MAX_DISTANCE || distance < -MAX_DISTANCE - 1)
      env.unsupported(
        `the jump at insn ${insn}, which may outgrow 16 bits when the kernel rewrites the program`,
      );
  }
}
