import { AluOp, type Instruction, isAlu, opOf } from '@drybpf/isa';
import { type Register, RegType } from '@drybpf/verifier';
import { isBranch, isCall } from '../../program/blocks.js';
import type { Link } from '../../trace/lineage.js';
import { isPointer, valueAt } from '../../trace/place.js';
import type { Case } from '../case.js';
import { type Clue, clue } from '../rule.js';
import { rangeOf, regionOf } from '../words.js';

const isConstant = (value: Register | undefined): boolean => value?.value.isConstant ?? false;

export function originOf(lineage: readonly Link[]): Link | undefined {
  const first = lineage.at(-1);
  return first?.kind === 'copy' ||
    first?.kind === 'arithmetic' ||
    (first?.kind === 'side-effect' && first.after)
    ? undefined
    : first;
}

/** The pointer that a load went through. */
export function loadedThrough({ state, operand }: Link): Register | undefined {
  return operand && valueAt(state, operand);
}

function describeOrigin(evidence: Case, origin: Link, noun: string, isChanged: boolean): string | undefined {
  const callee = evidence.calleeAt(origin.insn);
  const base = loadedThrough(origin);
  switch (origin.kind) {
    case 'result':
      return `${noun} comes from ${callee}`;
    case 'load':
      return `${noun} is read from ${base ? regionOf(base) : 'memory'}`;
    case 'constant':
      // A compiler puts the address of a map or a variable wherever it likes.
      return isPointer(origin.after)
        ? undefined
        : `${noun} ${isChanged ? 'starts as' : 'is set to'} ${origin.after ? rangeOf(origin.after.value) : 'a constant'}`;
    case 'clobbered':
      return `${isCall(origin.instruction) ? `the call of ${callee}` : 'this packet load'} leaves r1 to r5 unset`;
    case 'entry':
      return origin.after?.type === RegType.uninitialized
        ? undefined
        : `${noun} is passed to a callback by ${callee}`;
    default:
      return undefined;
  }
}

/** A copy or a check leaves a constant as it is, unless the verifier loses track of it there. */
const isChange = ({ kind, after }: Link): boolean => kind === 'arithmetic' || !isConstant(after);

export function originClues(evidence: Case, lineage: readonly Link[], noun?: string): Clue[] {
  const origin = originOf(lineage);
  const message =
    origin &&
    describeOrigin(
      evidence,
      origin,
      noun ?? (isPointer(origin.after) ? 'the pointer' : 'the value'),
      lineage.some(isChange),
    );
  return message ? clue(origin, message) : [];
}

/** The last comparison that told something about a number. */
export function lastCheck(lineage: readonly Link[]): Link | undefined {
  // A constant can only be widened, as at the head of a loop.
  return lineage.find(
    ({ kind, instruction, before }) => kind === 'side-effect' && isBranch(instruction) && !isConstant(before),
  );
}

const SHRINKS: readonly number[] = [AluOp.RSH, AluOp.ARSH, AluOp.DIV];

const isSignExtension = (instruction: Instruction): boolean => isAlu(instruction) && instruction.off !== 0;

/** Where a number came from, and the last thing that bounded it. */
export function numberClues(evidence: Case, lineage: readonly Link[], noun: string): Clue[] {
  const check = lastCheck(lineage);
  const blur =
    originOf(lineage)?.kind === 'constant'
      ? lineage.find(({ after }, at) => !isConstant(after) && isConstant(lineage.at(at + 1)?.after))
      : undefined;
  const origin = [
    ...originClues(evidence, lineage, noun),
    ...clue(blur, 'from here on, the verifier does not know its exact value'),
  ];
  if (!check?.after) return origin;
  // A compiler may compare before it divides or extends, and that range would mean nothing in the source.
  const isRescaled = lineage.some(
    ({ kind, index, instruction }) =>
      index > check.index &&
      (kind === 'arithmetic' ? SHRINKS.includes(opOf(instruction)) : isSignExtension(instruction)),
  );
  const message = isRescaled
    ? `this check does not bound ${noun} enough`
    : `after this check, ${noun} is ${rangeOf(check.after.value)}`;
  return [...origin, ...clue(check, message)];
}
