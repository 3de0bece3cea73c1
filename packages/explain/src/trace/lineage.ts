// Follows a value backwards along a path: through copies, spills, arithmetic and calls, to its origin.
import {
  AluOp,
  AtomicOp,
  Class,
  classOf,
  type Instruction,
  isAlu,
  isAtomic,
  isSubprogramCall,
  isWideLoad,
  opOf,
  Source,
  sourceOf,
} from '@drybpf/isa';
import type { Register, Snapshot } from '@drybpf/verifier';
import { isCall } from '../program/blocks.js';
import { isPointer, type Place, registerIn, slotThrough, valueAt } from './place.js';
import { topFrame, type Trail } from './trail.js';

const LAST_ARGUMENT = 5;

/** The first three pass a value on, and the others are origins. */
export type LinkKind =
  | 'copy'
  | 'arithmetic'
  /** It changed without being written: a branch narrowed it, or a call invalidated it. */
  | 'side-effect'
  | 'constant'
  | 'load'
  | 'result'
  /** Something other than a whole register was stored in its slot. */
  | 'store'
  | 'clobbered'
  | 'entry';

interface Effect {
  readonly kind: LinkKind;
  /** Where the value was before, unless this is its origin. */
  readonly from?: Place;
  /** The other operand of arithmetic, or the pointer of a load. */
  readonly operand?: Place;
}

/** One step at which something happened to a value. */
export interface Link extends Effect {
  readonly index: number;
  readonly insn: number;
  readonly instruction: Instruction;
  /** The machine before the step. */
  readonly state: Snapshot;
  readonly place: Place;
  readonly before: Register | undefined;
  readonly after: Register | undefined;
}

function aluEffect(instruction: Instruction, state: Snapshot, place: Place): Effect {
  const hasSource = sourceOf(instruction) === Source.X && opOf(instruction) !== AluOp.END;
  const source = hasSource ? registerIn(state, instruction.src) : undefined;
  if (opOf(instruction) === AluOp.MOV) return source ? { kind: 'copy', from: source } : { kind: 'constant' };
  const addsToPointer = source && isPointer(valueAt(state, source)) && !isPointer(valueAt(state, place));
  return addsToPointer
    ? { kind: 'arithmetic', from: source, operand: place }
    : { kind: 'arithmetic', from: place, operand: source };
}

function registerEffect(instruction: Instruction, state: Snapshot, register: number): Effect | undefined {
  const { dst, src, off, imm } = instruction;
  if (isCall(instruction) || (classOf(instruction) === Class.LD && !isWideLoad(instruction)))
    return register > LAST_ARGUMENT ? undefined : { kind: register === 0 ? 'result' : 'clobbered' };
  const acquires = isAtomic(instruction) && imm === AtomicOp.LOAD_ACQUIRE;
  if (isAtomic(instruction) && !acquires) {
    const fetches = imm & AtomicOp.FETCH && register === (imm === AtomicOp.CMPXCHG ? 0 : src);
    return fetches ? { kind: 'load', operand: registerIn(state, dst) } : undefined;
  }
  if (register !== dst) return undefined;
  if (isAlu(instruction)) return aluEffect(instruction, state, registerIn(state, dst));
  if (isWideLoad(instruction)) return { kind: 'constant' };
  if (classOf(instruction) !== Class.LDX && !acquires) return undefined;
  const slot = slotThrough(topFrame(state).registers[src], off);
  return slot ? { kind: 'copy', from: slot } : { kind: 'load', operand: registerIn(state, src) };
}

function slotEffect(
  instruction: Instruction,
  state: Snapshot,
  next: Snapshot,
  place: Place,
): Effect | undefined {
  const kind = classOf(instruction);
  if (kind !== Class.ST && kind !== Class.STX) return undefined;
  const slot = slotThrough(topFrame(state).registers[instruction.dst], instruction.off);
  if (slot?.frame !== place.frame || slot.slot !== place.slot) return undefined;
  if (!valueAt(next, place)) return { kind: 'store' };
  return kind === Class.ST
    ? { kind: 'constant' }
    : { kind: 'copy', from: registerIn(state, instruction.src) };
}

function effectOn(
  place: Place,
  instruction: Instruction,
  state: Snapshot,
  next: Snapshot,
): Effect | undefined {
  const top = state.frames.length - 1;
  const { register } = place;
  if (state.frames.at(place.frame)?.activation !== next.frames[place.frame].activation) {
    const isPassed =
      isSubprogramCall(instruction) && register !== undefined && register >= 1 && register <= LAST_ARGUMENT;
    return isPassed ? { kind: 'copy', from: { frame: top, register } } : { kind: 'entry' };
  }
  if (next.frames.length === top && place.frame === top - 1 && register === 0)
    return { kind: 'copy', from: { frame: top, register } };
  if (register === undefined) return slotEffect(instruction, state, next, place);
  return place.frame === top ? registerEffect(instruction, state, register) : undefined;
}

/** Latest first. It has no origin if the value is as old as the path, or older than the states kept. */
export function lineageOf(trail: Trail, code: readonly Instruction[], end: number, start: Place): Link[] {
  const links: Link[] = [];
  let place: Place | undefined = start;
  for (let index = end - 1; place; index--) {
    const state = trail.stateAt(index);
    const next = trail.stateAt(index + 1);
    if (!state || !next) break;
    const insn = trail.insns[index];
    const instruction = code[insn];
    const after = valueAt(next, place);
    const effect: Effect | undefined =
      effectOn(place, instruction, state, next) ??
      (valueAt(state, place) === after ? undefined : { kind: 'side-effect', from: place });
    if (!effect) continue;
    const before = valueAt(state, effect.from ?? place);
    links.push({ ...effect, index, insn, instruction, state, place, before, after });
    // A slot that a call filled has nothing to do with the number that it held before.
    place = effect.kind === 'side-effect' && !after ? undefined : effect.from;
  }
  return links;
}
