import { isSubprogramCall, isSubprogramLoad } from '@drybpf/isa';
import { LibbpfErrno } from '../errno.js';
import { isPlainCall, type ParsedFunction } from '../model.js';
import { refuse } from '../refusal.js';

export interface PlacedFunction {
  /** The index of its first instruction in the linked program. */
  readonly base: number;
  /** The function that an instruction calls or takes the address of, by the instruction's index. */
  readonly callees: ReadonlyMap<number, ParsedFunction>;
}

/** The functions of a linked program, in order. */
export type Layout = ReadonlyMap<ParsedFunction, PlacedFunction>;

/** Appends each root and, depth first, what it reaches. This is libbpf's order, which the log's indexes show. */
export function layOut(roots: readonly ParsedFunction[]): Layout {
  const layout = new Map<ParsedFunction, PlacedFunction>();
  let base = 0;
  const pending = roots.toReversed();
  for (let func = pending.pop(); func; func = pending.pop()) {
    if (layout.has(func)) continue;
    const callees = calleesOf(func);
    layout.set(func, { base, callees });
    base += func.instructions.length;
    for (const callee of [...callees.values()].reverse()) pending.push(callee);
  }
  return layout;
}

function calleesOf(func: ParsedFunction): Map<number, ParsedFunction> {
  const callees = new Map<number, ParsedFunction>();
  func.instructions.forEach((insn, index) => {
    const relocation = func.relocations.get(index);
    if (!relocation && isSubprogramLoad(insn))
      badCall(func, index, `missing subprog addr relo for insn #${index}`);
    if (relocation?.kind !== 'subprogram' || (isSubprogramCall(insn) && !isPlainCall(insn))) return;
    callees.set(
      index,
      relocation.callee ?? badCall(func, index, 'no .text section found yet sub-program call exists'),
    );
  });
  return callees;
}

function badCall({ name }: ParsedFunction, insn: number, problem: string): never {
  return refuse('call-relocation', LibbpfErrno.RELOC, `prog '${name}': ${problem}`, { function: name, insn });
}
