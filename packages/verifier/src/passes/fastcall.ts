// A compiler that expects a call to be inlined keeps values in r0 to r5 across it, and spills them only for
// kernels that do not inline it. One that does drops the spills, and the stack that they took.
import { Class, type Instruction, isHelperCall, Mode, Size } from '@drybpf/isa';
import { findHelper } from '../calls/helper.js';
import { findKfuncModel } from '../calls/kfunc.js';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import type { Subprogram } from '../environment/subprogram.js';
import { FRAME_POINTER } from '../state/frame.js';
import { LAST_ARGUMENT } from '../tracking/operands.js';

interface Convention {
  /** The registers that the call really changes or reads. */
  readonly used: readonly number[];
  readonly isInlined: boolean;
}

function isSpill({ code, dst }: Instruction): boolean {
  return code === (Class.STX | Mode.MEM | Size.DW) && dst === FRAME_POINTER;
}

function isFillOf(spill: Instruction, { code, dst, src, off }: Instruction): boolean {
  return (
    code === (Class.LDX | Mode.MEM | Size.DW) &&
    src === FRAME_POINTER &&
    dst === spill.src &&
    off === spill.off
  );
}

function conventionOf(env: Env, insn: number): Convention | undefined {
  const instruction = env.code.instructions[insn];
  if (isHelperCall(instruction)) {
    const signature = findHelper(env, instruction.imm)?.signature;
    if (!signature) return undefined;
    const used = signature.arguments.flatMap((argument, i) => (argument ? [i + 1] : []));
    return {
      used: signature.returns === 'void' ? used : [0, ...used],
      isInlined: signature.fastcall?.(env.program) ?? false,
    };
  }
  const kfunc = env.code.kfuncs.get(insn);
  const model = kfunc && findKfuncModel(env, kfunc);
  if (!kfunc || !model) return undefined;
  const used = kfunc.prototype.params.map((_, i) => i + 1);
  return { used: kfunc.prototype.returnType === 0 ? used : [0, ...used], isInlined: model.fastcall ?? false };
}

/** Marks the spills before a call and their fills after it, which go outwards from the lowest slot up. */
function markPattern(env: Env, subprogram: Subprogram, call: number, lowest: number): void {
  const { code } = env;
  const convention = conventionOf(env, call);
  if (!convention) return;
  const taken = new Set(convention.used);
  let off = lowest;
  for (
    let distance = 1;
    call - distance >= 0 && call + distance < code.instructions.length;
    distance++, off += 8
  ) {
    const spill = code.instructions[call - distance];
    if (code.has(call - distance + 1, Note.jumpTarget) || code.has(call + distance, Note.jumpTarget)) break;
    if (!isSpill(spill) || spill.off !== off || !isFillOf(spill, code.instructions[call + distance])) break;
    if (spill.src > LAST_ARGUMENT || taken.has(spill.src)) break;
    taken.add(spill.src);
    code.notes[call - distance] |= Note.fastcallSpill;
    code.notes[call + distance] |= Note.fastcallSpill;
  }
  if (off === lowest) return;
  if (convention.isInlined) subprogram.hasInlinedFastcall = true;
  else subprogram.keepsFastcallStack = true;
  subprogram.fastcallFloor = Math.max(subprogram.fastcallFloor ?? -Infinity, Math.min(off, 0));
}

export function markFastcalls(env: Env): void {
  if (!env.behaviours.hasFastcalls) return;
  const { instructions, subprograms } = env.code;
  for (const subprogram of subprograms) {
    const { start, end } = subprogram;
    let lowest = 0;
    for (let insn = start; insn < end; insn++)
      if (isSpill(instructions[insn])) lowest = Math.min(lowest, instructions[insn].off);
    for (let insn = start + 1; insn < end - 1; insn++) {
      const before = instructions[insn - 1];
      if (isSpill(before) && isFillOf(before, instructions[insn + 1]))
        markPattern(env, subprogram, insn, lowest);
    }
  }
}

export function dropFastcallStack(env: Env): void {
  for (const subprogram of env.code.subprograms) {
    const { fastcallFloor, hasInlinedFastcall, keepsFastcallStack } = subprogram;
    if (fastcallFloor !== undefined && hasInlinedFastcall && !keepsFastcallStack)
      subprogram.stackDepth = Math.abs(fastcallFloor);
  }
}
