import { AluOp, isAlu, opOf, Source, sourceOf } from '@drybpf/isa';
import { type Register, RegType } from '@drybpf/verifier';
import { isBranch } from '../../program/blocks.js';
import { count, grouped } from '../../render/text.js';
import { topFrame } from '../../trace/trail.js';
import type { Case, Transition } from '../case.js';
import { clue, type Finding } from '../rule.js';
import { bytesAt, rangeOf } from '../words.js';
import { originClues, originOf } from './origin.js';

const MAX_PACKET_OFFSET = 0xffff;
const CHECK = '`if ((void *)(p + 1) > data_end) return …;`';

/** The pointer that a step compares with the end of its region. */
function comparedPointer({ instruction, state }: Transition, type: number): Register | undefined {
  if (!isBranch(instruction) || sourceOf(instruction) !== Source.X) return undefined;
  const { registers } = topFrame(state);
  const pair = [registers[instruction.dst], registers[instruction.src]];
  const end = type === RegType.packetMeta ? RegType.packet : RegType.packetEnd;
  return pair.some((side) => side.type === end) ? pair.find((side) => side.type === type) : undefined;
}

function takesLength({ instruction, state }: Transition): boolean {
  const isSubtraction =
    isAlu(instruction) && opOf(instruction) === AluOp.SUB && sourceOf(instruction) === Source.X;
  return isSubtraction && topFrame(state).registers[instruction.dst].type === RegType.packetEnd;
}

/** Finds the bounds check that should have covered an access to the packet, and why it does not. */
export function packetBounds(evidence: Case): Partial<Finding> {
  const { value: pointer, lineage } = evidence;
  if (!pointer) return {};
  const [off, size, proved] = ['off', 'size', 'limit'].map((name) => evidence.number(name));
  const shift = lineage.find(({ kind, before, after }) => kind === 'arithmetic' && before?.id !== after?.id);
  const label = `this needs ${bytesAt(off, size)}${shift ? ' after the variable offset' : ''}`;
  if (off < 0)
    return {
      label,
      help: 'Do not reach back from a checked pointer. Keep a pointer to the earlier header, and check that one.',
    };

  const own = evidence.findLast((step) => comparedPointer(step, pointer.type)?.id === pointer.id);
  const compared = own && comparedPointer(own, pointer.type);
  if (proved > 0) {
    const check = lineage.find(
      ({ kind, before }) => kind === 'side-effect' && before?.target.size !== proved,
    );
    return {
      title: `the bounds check covers ${count(proved, 'byte')} of the packet, and the access needs ${off + size}`,
      label,
      clues: clue(check ?? own, `this check proves only ${count(proved, 'byte')}`),
      help: `Check the end of what you access, ${count(off + size - proved, 'byte')} further on. For a header at \`p\`, that is ${CHECK}`,
    };
  }
  if (compared && compared.value.umax + compared.off > MAX_PACKET_OFFSET)
    return {
      title: 'the bounds check proves nothing, because the offset may be too large',
      label,
      clues: [
        ...clue(shift, `the offset is now ${rangeOf(pointer.value)}`),
        ...clue(own, `a check counts only for offsets up to ${grouped(MAX_PACKET_OFFSET)}`),
      ],
      help: 'Bound the variable offset before you add it, as in `if (offset > 1500) return …;`, and keep the check against `data_end`.',
    };
  const origin = originOf(lineage);
  if (own && origin?.kind === 'load' && origin.index > own.index)
    return {
      title: 'the packet pointer has not been checked since it was read from the context again',
      label,
      clues: [
        ...clue(own, 'this check covers the earlier pointer'),
        ...clue(origin, 'this makes a new pointer, with nothing proved'),
      ],
      help: `Repeat the bounds check each time you read \`data\`, with a \`data_end\` that is as new: ${CHECK}`,
    };
  if (compared && compared.off > 0)
    return {
      title: 'the packet is accessed on the path where its bounds check failed',
      label,
      clues: clue(own, 'on this path, this check proves no bytes'),
      help: `Leave when the check fails, and see that it is not inverted: ${CHECK}`,
    };
  if (own)
    return {
      label,
      clues: clue(own, 'on this path, this check proves no bytes'),
      help: `Compare the end of the data, not its start, and leave when it is too far: ${CHECK}`,
    };

  const other = evidence.findLast((step) => comparedPointer(step, pointer.type) !== undefined);
  if (shift)
    return {
      title: 'the packet pointer has not been checked since a variable offset was added',
      label,
      clues: [
        ...clue(other, 'this check covers another pointer'),
        ...clue(shift, 'adding a variable makes a new pointer, with nothing proved'),
      ],
      help: `Compute the pointer once, check that very pointer, and then use it: ${CHECK}`,
    };
  const length = clue(
    evidence.findLast(takesLength),
    'this length is only a number: checking it proves nothing',
  );
  return { label, clues: [...originClues(evidence, lineage), ...length] };
}
