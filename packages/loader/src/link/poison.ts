import { instruction, isWideLoad, Opcode, type Instruction } from '@drybpf/isa';
import type { PoisonedInstruction } from '../api/load.js';

/** Numbers of helpers that do not exist. Those for a map and a kfunc have its index added. */
export const POISON = { core: 195_896_080, map: 2_001_000_000, kfunc: 2_002_000_000 } as const;

/** libbpf looks no further from the log's end. */
const SEARCHED_LINES = 10;
const LONGEST_SPEC = 255;

/** Turns an instruction, both slots of a wide one, into a call that the verifier rejects only if it is reached. */
export function poison(instructions: Instruction[], index: number, helper: number): void {
  const slots = isWideLoad(instructions[index]) ? 2 : 1;
  instructions.fill(instruction(Opcode.CALL, 0, 0, 0, helper), index, index + slots);
}

/**
 * Says what a poisoned instruction stood for, in the log of a program that was rejected at one. As with libbpf, this
 * needs the instruction's own line, so a log without instructions stays as it is.
 */
export function rewriteLog(log: string, poisoned: readonly PoisonedInstruction[]): string {
  const complaint = poisoned.length === 0 ? -1 : log.lastIndexOf('\ninvalid func unknown#');
  if (complaint === -1) return log;
  const start = log.lastIndexOf('\n', complaint - 1) + 1;
  const end = log.indexOf('\n', complaint + 1) + 1;
  if (end === 0 || log.slice(end).split('\n', SEARCHED_LINES + 1).length > SEARCHED_LINES) return log;

  const call = /^(\d+): \(85\) call unknown#\d+/.exec(log.slice(start, complaint));
  const culprit = call && poisoned.find(({ insn }) => insn === Number(call[1]));
  return culprit ? `${log.slice(0, start)}${culprit.insn}: ${explain(culprit)}\n${log.slice(end)}` : log;
}

function explain(poisoned: PoisonedInstruction): string {
  switch (poisoned.kind) {
    case 'core': {
      const { relocation } = poisoned;
      const spec = relocation.length > LONGEST_SPEC ? `${relocation.slice(0, LONGEST_SPEC)}...` : relocation;
      return `<invalid CO-RE relocation>\nfailed to resolve CO-RE relocation ${spec}`;
    }
    case 'map':
      return `<invalid BPF map reference>\nBPF map '${poisoned.map}' is referenced but wasn't created`;
    case 'kfunc':
      return `<invalid kfunc call>\nkfunc '${poisoned.kfunc}' is referenced but wasn't resolved`;
  }
}
