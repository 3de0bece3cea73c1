// A callback that is never called is removed with the other dead code, even if a live instruction loads its
// address. The address then names whatever moved into its place, and the JIT fails unless a function starts there.
import { isSubprogramLoad } from '@drybpf/isa';
import { type Code, Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';

/** For each slot, the instruction that it came from, after the inlining that precedes the removal. */
function inlinedSlots(code: Code): number[] {
  return code.instructions.flatMap(({ code: opcode }, insn) => {
    // The second half of a wide load lives and dies with the first.
    if (opcode === 0) return [insn - 1];
    const growth = code.sites.get(insn)?.inlineStack ? (code.traitsOf(insn)?.inlineGrowth ?? 0) : 0;
    return new Array<number>(1 + growth).fill(insn);
  });
}

/** For each slot, the one that has its address once each run of dead code is closed up. It may be past the end. */
function successors(code: Code, slots: readonly number[]): Int32Array {
  const isLive = (slot: number): boolean => code.has(slots[slot], Note.seen);
  const result = Int32Array.from(slots, (_, slot) => slot);
  for (let end = slots.length; end > 0; end--) {
    let start = end;
    while (start > 0 && !isLive(start - 1)) start--;
    for (let slot = start; slot < end; slot++) result[slot] = result.at(slot + end - start) ?? slots.length;
    end = start;
  }
  return result;
}

export function checkDeadCallbacks(env: Env): void {
  const { code } = env;
  const targetOf = (insn: number): number => insn + code.instructions[insn].imm + 1;
  const loads: number[] = [];
  code.instructions.forEach((instruction, insn) => {
    if (isSubprogramLoad(instruction) && code.has(insn, Note.seen) && !code.has(targetOf(insn), Note.seen))
      loads.push(insn);
  });
  // With one function left, no address is looked up.
  if (loads.length === 0 || code.subprograms.length === 1) return;

  const slots = inlinedSlots(code);
  const moved = successors(code, slots);
  const starts = new Set(code.subprograms.map(({ start }) => slots.indexOf(start)));
  const lost = loads.find((insn) => !starts.has(moved[slots.indexOf(targetOf(insn))]));
  if (lost !== undefined) env.rejectAt(lost, 'dead-callback', 'EFAULT', '');
}
