// Why an index or a size may be out of range.
import { Class, classOf, isAlu, JumpOp, opOf, Source, sourceOf } from '@drybpf/isa';
import { type Register, RegType } from '@drybpf/verifier';
import { isBranch } from '../../program/blocks.js';
import { count } from '../../render/text.js';
import type { Link } from '../../trace/lineage.js';
import { registerIn, valueAt } from '../../trace/place.js';
import type { Case } from '../case.js';
import { type Clue, clue, type Finding } from '../rule.js';
import { bytesAt, mayBe, rangeOf, regionOf } from '../words.js';
import { lastCheck, loadedThrough, numberClues, originClues, originOf } from './origin.js';

const MAX_CHECKS_TRIED = 16;
const SIGNED_JUMPS: readonly number[] = [JumpOp.JSGT, JumpOp.JSGE, JumpOp.JSLT, JumpOp.JSLE];

interface Variable {
  readonly value: Register;
  readonly lineage: readonly Link[];
}

function inRegister(evidence: Case, register: number): Variable | undefined {
  const value = evidence.valueOf(register);
  return value?.isScalar ? { value, lineage: evidence.lineageOf(register) } : undefined;
}

/** The number that is being added to the pointer at fault, or the last variable one that was. */
function indexOf(evidence: Case): Variable | undefined {
  const { instruction } = evidence;
  if (instruction && isAlu(instruction))
    return sourceOf(instruction) === Source.X
      ? (inRegister(evidence, instruction.src) ?? inRegister(evidence, instruction.dst))
      : undefined;
  for (const { kind, operand, state, index } of evidence.lineage) {
    const value = kind === 'arithmetic' && operand && valueAt(state, operand);
    if (value && value.isScalar && !value.value.isConstant)
      return { value, lineage: evidence.lineageBefore(index, operand) };
  }
  return undefined;
}

function readsSamePlace(a: Link, b: Link): boolean {
  const [first, second] = [a, b].map(loadedThrough);
  if (a.kind !== 'load' || b.kind !== 'load' || !first || !second) return false;
  const isSameRegion =
    first.type === second.type && first.id === second.id && first.target.map === second.target.map;
  return isSameRegion && first.off + a.instruction.off === second.off + b.instruction.off;
}

/** A check that the author meant for this number, and that landed on another copy of it. */
function misplacedCheck(
  evidence: Case,
  { lineage }: Variable,
): (Partial<Finding> & { clues: Clue[] }) | undefined {
  const origin = originOf(lineage);
  if (!origin || origin.kind === 'constant' || lastCheck(lineage)) return undefined;
  let end = evidence.end;
  for (let tried = 0; tried < MAX_CHECKS_TRIED; tried++) {
    const check = evidence.findLast(({ instruction }) => isBranch(instruction), end);
    if (!check) return undefined;
    end = check.index;
    const checked = registerIn(check.state, check.instruction.dst);
    if (valueAt(check.state, checked) === valueAt(check.next, checked)) continue;
    const other = originOf(evidence.lineageBefore(end, checked));
    if (other?.index === origin.index)
      return {
        clues: clue(
          check,
          'this check bounds another register, which the verifier does not connect with the one used',
        ),
        help: 'The compiler checked one copy of the value and used another. Make the variable a `u64`, and put `barrier_var(x)` before the check; or mask it where it is used, as in `x & (SIZE - 1)`.',
      };
    if (other && readsSamePlace(origin, other))
      return {
        clues: clue(check, 'this checks another read of the same memory, which may have changed since'),
        help: 'Read the value once into a local variable. Check that variable, and use that variable.',
      };
  }
  return undefined;
}

function explainVariable(evidence: Case, variable: Variable, noun: string): Partial<Finding> {
  const misplaced = misplacedCheck(evidence, variable);
  return {
    ...misplaced,
    clues: [...numberClues(evidence, variable.lineage, noun), ...(misplaced?.clues ?? [])],
  };
}

function lacksLowerBound({ instruction, after }: Link): boolean {
  if (!after || !SIGNED_JUMPS.includes(opOf(instruction))) return false;
  return (classOf(instruction) === Class.JMP32 ? after.value.s32Min : after.value.smin) < 0;
}

const FAR_OUTSIDE = {
  code: 'out-of-bounds',
  title: 'the offset is far outside any object',
  help: 'Keep the offset inside the object that the pointer points to.',
} as const;

export function indexBounds(evidence: Case): Partial<Finding> {
  const index = indexOf(evidence);
  const { instruction } = evidence;
  if (!index)
    return instruction && isAlu(instruction) && sourceOf(instruction) === Source.K ? FAR_OUTSIDE : {};
  const { smin, isConstant } = index.value.value;
  const label = `the offset in bytes ${mayBe(index.value.value)}`;
  if (isConstant) return { ...FAR_OUTSIDE, label };
  if (smin >= 0 && evidence.rejection.code === 'negative-index')
    return {
      title: 'the pointer may be moved to before the start of its object',
      help: 'Compute the offset as a number, check that it is in range, and add it to the start.',
    };
  const check = lastCheck(index.lineage);
  const isSigned =
    smin < 0 && (evidence.rejection.code === 'negative-index' || (check && lacksLowerBound(check)));
  const signed = {
    code: 'negative-index',
    title: 'the index may be negative',
    help: 'Make the index unsigned, or check both ends: `if (i < 0 || i >= COUNT) return …;`',
  } as const;
  return { label, ...(isSigned ? signed : {}), ...explainVariable(evidence, index, 'the index') };
}

export function sizeBounds(evidence: Case): Partial<Finding> {
  const size = evidence.register === undefined ? undefined : inRegister(evidence, evidence.register);
  if (!size) return {};
  return {
    label: `the size ${mayBe(size.value.value)}`,
    ...explainVariable(evidence, size, 'the size'),
  };
}

/** A buffer's size is the argument after it, when that is a number as large as the access. */
function variableSize(evidence: Case): Variable | undefined {
  const size = evidence.isCall && evidence.register ? inRegister(evidence, evidence.register + 1) : undefined;
  return size && !size.value.value.isConstant && size.value.value.umax === evidence.number('size')
    ? size
    : undefined;
}

function sizeTooLarge(evidence: Case, size: Variable, room: number): Partial<Finding> {
  return {
    label: `the size may be ${rangeOf(size.value.value)}, with room for ${room} at most`,
    help: 'Bound the size by the room in the buffer, just before the call: `if (size > sizeof(buffer)) size = sizeof(buffer);`',
    ...explainVariable(evidence, size, 'the size'),
  };
}

export function regionBounds(evidence: Case): Partial<Finding> {
  const { value: pointer } = evidence;
  if (!pointer || evidence.operands.limit === undefined) return {};
  const [off, size, limit] = ['off', 'size', 'limit'].map((name) => evidence.number(name));
  const title = `the access goes outside ${regionOf(pointer)}, which has ${count(limit, 'byte')}`;
  const length = variableSize(evidence);
  const index = indexOf(evidence);
  if (length && !index) return { title, ...sizeTooLarge(evidence, length, Math.max(limit - off, 0)) };
  const label = `this ${index || length ? 'may reach' : 'reaches'} ${bytesAt(off, size)}`;
  if (!index) return { title, label, clues: originClues(evidence, evidence.lineage) };
  const help = length
    ? 'The verifier adds the largest offset to the largest size, and does not relate the two. Bound each so that their sum fits, or make the buffer larger.'
    : `${lastCheck(index.lineage) ? 'Tighten the check' : 'Check the index'}, so that the largest index is the last element: \`if (i >= COUNT) return …;\``;
  return { title, label, help, ...explainVariable(evidence, index, 'the index') };
}

const MAX_STACK = 512;

export function stackBounds(evidence: Case): Partial<Finding> {
  const { value: pointer } = evidence;
  const [off, size] = [evidence.number('off'), evidence.number('size')];
  if (pointer?.type !== RegType.stack) return {};
  const index = indexOf(evidence);
  if (index)
    return {
      ...indexBounds(evidence),
      help: 'Check the index against the length of the array first: `if (i >= COUNT) return …;`',
    };
  if (off < -MAX_STACK)
    return {
      label: `this is ${-off} bytes deep`,
      help: `A function has ${MAX_STACK} bytes of stack. Keep large data in a per-CPU array map.`,
    };
  const length = variableSize(evidence);
  if (length) return sizeTooLarge(evidence, length, -off);
  if (!evidence.isCall || off >= 0)
    return { label: `this reaches ${count(off + size, 'byte')} past the top of the stack` };
  return {
    title: `${evidence.subject()} is too small a buffer`,
    label: `this needs ${count(size, 'byte')}, and the buffer has ${-off} at most`,
    help: "Pass a buffer as large as the call uses: the size that you give it, or for a map, the map's key or value type.",
  };
}
