import { isSubprogramCall, isSubprogramLoad, type Instruction } from '@drybpf/isa';
import { LibbpfErrno } from '../errno.js';
import { functionAt, type ParsedFunction } from '../model.js';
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
export function layOut(roots: readonly ParsedFunction[], subprograms: readonly ParsedFunction[]): Layout {
  const layout = new Map<ParsedFunction, PlacedFunction>();
  let base = 0;
  const pending = roots.toReversed();
  for (let func = pending.pop(); func; func = pending.pop()) {
    if (layout.has(func)) continue;
    const callees = calleesOf(func, subprograms);
    layout.set(func, { base, callees });
    base += func.instructions.length;
    for (const callee of [...callees.values()].reverse()) pending.push(callee);
  }
  return layout;
}

function calleesOf(
  func: ParsedFunction,
  subprograms: readonly ParsedFunction[],
): Map<number, ParsedFunction> {
  const callees = new Map<number, ParsedFunction>();
  func.instructions.forEach((insn, index) => {
    const target = targetOf(func, insn, index);
    if (target === undefined) return;
    const callee = functionAt(subprograms, target);
    callees.set(index, callee ?? badCall(func, index, 'no .text section found yet sub-program call exists'));
  });
  return callees;
}

function targetOf(func: ParsedFunction, insn: Instruction, index: number): number | undefined {
  const isCall = isSubprogramCall(insn) && insn.dst === 0 && insn.off === 0;
  const relocation = func.relocations.get(index);
  if (relocation) {
    return relocation.kind === 'subprogram' && (isCall || !isSubprogramCall(insn))
      ? relocation.target
      : undefined;
  }
  if (isSubprogramLoad(insn)) badCall(func, index, `missing subprog addr relo for insn #${index}`);
  // Within `.text` the compiler resolves a call itself.
  return isCall ? func.start + index + insn.imm + 1 : undefined;
}

function badCall({ name }: ParsedFunction, insn: number, problem: string): never {
  return refuse('call-relocation', LibbpfErrno.RELOC, `prog '${name}': ${problem}`, { function: name, insn });
}
