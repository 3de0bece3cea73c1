import { describeCoreSpec, type CoreRelocator, type CoreSpec, type CoreValue } from '@drybpf/btf';
import {
  bytesOf,
  Class,
  classOf,
  isAlu,
  isWideLoad,
  modeOf,
  sizeForBytes,
  Source,
  sourceOf,
  wideImmediate,
  wideLoad,
  withFields,
  type Instruction,
} from '@drybpf/isa';
import { Errno } from '@drybpf/uapi';
import type { ParsedFunction } from '../model.js';
import { refuse } from '../refusal.js';
import { poison, POISON } from './poison.js';

const LARGEST_OFFSET = 0x7fff;

/** A function once its CO-RE relocations are applied. */
export interface RelocatedCode {
  readonly instructions: readonly Instruction[];
  /** What each poisoned instruction asked for, by its index. */
  readonly unresolved: ReadonlyMap<number, CoreSpec>;
}

type Reject = (problem: string, errno?: number) => never;

export function applyCore(func: ParsedFunction, relocator: () => CoreRelocator): RelocatedCode {
  const unresolved = new Map<number, CoreSpec>();
  if (func.coreRelocations.length === 0) return { instructions: func.instructions, unresolved };

  const instructions = [...func.instructions];
  for (const { insn: index, ordinal, record } of func.coreRelocations) {
    let subject: string | undefined;
    const reject: Reject = (problem, errno = Errno.EINVAL) => {
      const operands = { function: func.name, insn: index };
      return refuse(
        'core-relocation',
        errno,
        `prog '${func.name}': relo #${ordinal}: ${problem}`,
        operands,
        subject,
      );
    };
    const result = relocator().resolve(record);
    if (result.outcome === 'failed') return reject(result.reason, Errno[result.errno]);
    const rejectPatch: Reject = (problem, errno) => {
      subject = `the relocation is ${describeCoreSpec(result.local).text}`;
      return reject(problem, errno);
    };

    const form = formOf(instructions, index, rejectPatch);
    const patched =
      result.outcome === 'resolved' ? form(instructions, index, result, rejectPatch) : undefined;
    if (patched) patched.forEach((insn, slot) => (instructions[index + slot] = insn));
    else {
      poison(instructions, index, POISON.core);
      unresolved.set(index, result.local);
    }
  }
  return { instructions, unresolved };
}

/** Gives the new slots, or nothing when the instruction must be poisoned. */
type Patch = (
  code: readonly Instruction[],
  index: number,
  core: CoreValue,
  reject: Reject,
) => Instruction[] | undefined;

function formOf(code: readonly Instruction[], index: number, reject: Reject): Patch {
  const insn = code[index];
  const kind = classOf(insn);
  if (isAlu(insn) && sourceOf(insn) === Source.K) return patchImmediate;
  if (kind === Class.LDX || kind === Class.ST || kind === Class.STX) return patchAccess;
  if (kind !== Class.LD)
    return reject(`trying to relocate unrecognized insn #${index}, code:0x${insn.code.toString(16)}`);
  const next = code.at(index + 1);
  const isPlain =
    next && isWideLoad(insn) && !(insn.src | insn.off | next.code | next.dst | next.src | next.off);
  return isPlain ? patchWideLoad : reject(`insn #${index} (LDIMM64) has unexpected form`);
}

function checkOriginal(found: bigint, { expected, value }: CoreValue, what: string, reject: Reject): void {
  if (expected === undefined || BigInt.asUintN(64, found) === expected) return;
  reject(`unexpected insn ${what} value: got ${found}, exp ${expected} -> ${value}`);
}

const patchImmediate: Patch = (code, index, core, reject) => {
  checkOriginal(BigInt(code[index].imm), core, `#${index} (ALU/ALU64)`, reject);
  return [withFields(code[index], { imm: Number(BigInt.asIntN(32, core.value)) })];
};

const patchWideLoad: Patch = (code, index, core, reject) => {
  checkOriginal(wideImmediate(code[index], code[index + 1]), core, `#${index} (LDIMM64)`, reject);
  return wideLoad(code[index].dst, core.value);
};

const patchAccess: Patch = (code, index, core, reject) => {
  const insn = code[index];
  const { value, resize } = core;
  const what = `#${index} (LDX/ST/STX)`;
  checkOriginal(BigInt(insn.off), core, what, reject);
  if (value > LARGEST_OFFSET) reject(`insn ${what} value too big: ${value}`, Errno.ERANGE);
  const off = Number(value);
  if (!resize) return [withFields(insn, { off })];
  if (!resize.safe) return undefined;

  if (bytesOf(insn) !== resize.from)
    reject(`insn ${what} unexpected mem size: got ${bytesOf(insn)}, exp ${resize.from}`);
  const size = sizeForBytes(resize.to) ?? reject(`insn ${what} invalid new mem size: ${resize.to}`);
  return [withFields(insn, { off, code: modeOf(insn) | size | classOf(insn) })];
};
