// Why a register that had to be a pointer is a number.
import { bytesOf, isAlu } from '@drybpf/isa';
import { baseType, isNonOwning, mayBeNull, type Register, RegType, TypeFlag } from '@drybpf/verifier';
import { isBranch, isCall } from '../../program/blocks.js';
import { count } from '../../render/text.js';
import type { Link } from '../../trace/lineage.js';
import { isPointer } from '../../trace/place.js';
import { topFrame } from '../../trace/trail.js';
import type { Case } from '../case.js';
import { clue, type Finding } from '../rule.js';
import { loadedThrough, originClues, originOf } from './origin.js';

export const KEEP_WHOLE =
  'Keep the pointer in a pointer variable or a `long`, never in an `int` or a `u32`, and only add to it or subtract from it. Write `(void *)(long)ctx->data` for a packet pointer.';

const PACKET_TYPES: readonly number[] = [RegType.packet, RegType.packetMeta, RegType.packetEnd];
const PACKET_SLICE = TypeFlag.skbSlice | TypeFlag.xdpSlice;

/** A slice also dies with its dynptr, which a call can overwrite. */
function diedWithPacket(evidence: Case, { index, instruction }: Link, pointer: Register): boolean {
  if (PACKET_TYPES.includes(pointer.type)) return true;
  if (!(pointer.type & PACKET_SLICE) || !isCall(instruction)) return false;
  const step = evidence.findLast(() => true, index + 1);
  return (
    step !== undefined &&
    topFrame(step.state).stack.every((slot, i) => topFrame(step.next).stack[i].object === slot.object)
  );
}

function invalidated(evidence: Case, loss: Link, pointer: Register): Finding {
  const callee = evidence.calleeAt(loss.insn);
  const origin = originClues(evidence, evidence.lineage);
  const label = 'used here';
  if (diedWithPacket(evidence, loss, pointer))
    return {
      code: 'stale-packet-pointer',
      title: `a packet pointer is used after ${callee} may have moved the packet`,
      label,
      clues: [...origin, ...clue(loss, `${callee} invalidates every pointer into the packet`)],
      help:
        pointer.type & PACKET_SLICE
          ? `Take the slice again after ${callee}, and check it for NULL again.`
          : `After ${callee}, read \`data\` and \`data_end\` from the context again, derive your pointers from them, and repeat the bounds check.`,
    };
  const finding = { code: 'use-after-release', label } as const;
  if (isNonOwning(pointer.type))
    return {
      ...finding,
      title: 'a node of a list or tree is used after it may have been freed',
      clues: [...origin, ...clue(loss, `after ${callee}, the program has no claim on the node`)],
      help: `Use the node before ${callee}, or take a reference of your own with bpf_refcount_acquire.`,
    };
  if (pointer.refId === 0 && pointer.target.dynptrId !== 0)
    return {
      ...finding,
      title: 'a slice is used after its dynptr was overwritten',
      clues: [...origin, ...clue(loss, 'this overwrites the dynptr, and so ends its slices')],
      help: 'Leave the dynptr as it is while its slices are in use, or take the slice again.',
    };
  return {
    ...finding,
    title: `a pointer is used after ${callee} released it`,
    clues: [...origin, ...clue(loss, `${callee} releases it, with every copy of it`)],
    help: `Finish with the pointer before ${callee}, copy out what you need later, and release it only once.`,
  };
}

function overwritten(loss: Link, how: string): Finding {
  return {
    code: 'overwritten-pointer',
    title: 'a pointer that was saved on the stack has been overwritten',
    label: 'what is left is a number',
    clues: clue(loss, how),
    help: 'Keep the pointer in a variable that nothing else writes to. Look for a union, a cast, or a size that is too large for its buffer.',
  };
}

function givenToCall(evidence: Case, loss: Link): Finding {
  const callee = evidence.calleeAt(loss.insn);
  return {
    ...overwritten(loss, `${callee} is given its address, and so may have changed it`),
    title: `a pointer is only a number after its address was passed to ${callee}`,
    help: 'The verifier forgets a pointer in any stack memory that a call is given, even if the call only reads it. Pass a copy, as in `u64 key = (u64)p;`. If the call does fill the variable, read through it with bpf_probe_read_kernel.',
  };
}

function describeLoss(evidence: Case, loss: Link, pointer: Register): Finding | undefined {
  const { instruction, kind, place } = loss;
  if (kind === 'store')
    return bytesOf(instruction) < 8
      ? overwritten(loss, `this writes ${count(bytesOf(instruction), 'byte')} over the saved pointer`)
      : undefined;
  if (kind === 'side-effect' && isBranch(instruction) && mayBeNull(pointer.type))
    return {
      code: 'null-dereference',
      title: `${evidence.subject()} is NULL on this path`,
      label: 'used here',
      clues: [
        ...originClues(evidence, evidence.lineage),
        ...clue(loss, 'the path on which it is NULL goes on from this check'),
      ],
      help: 'Return or skip this use when the pointer is NULL. Check that the test is not inverted, and that its NULL branch does not fall through.',
    };
  if (kind === 'side-effect') {
    if (place.slot === undefined || loss.after) return invalidated(evidence, loss, pointer);
    return isCall(instruction)
      ? givenToCall(evidence, loss)
      : overwritten(loss, 'this writes over the saved pointer');
  }
  if (!isAlu(instruction)) return undefined;
  return {
    code: 'truncated-pointer',
    title: `${evidence.subject()} was turned into a number`,
    label: 'used as a pointer here',
    clues: [
      ...originClues(evidence, evidence.lineage),
      ...clue(loss, kind === 'copy' ? 'only part of the pointer is kept' : 'the result of this is a number'),
    ],
    help: KEEP_WHOLE,
  };
}

/** Explains a register that was a pointer earlier on the path. */
export function lostPointer(evidence: Case): Finding | undefined {
  if (isPointer(evidence.value)) return undefined;
  const loss = evidence.lineage.find(
    ({ kind, before, from }) => isPointer(before) && (from !== undefined || kind === 'store'),
  );
  return loss?.before && describeLoss(evidence, loss, loss.before);
}

const PROBE_READ =
  'Copy what it points to with bpf_probe_read_kernel or BPF_CORE_READ, or with bpf_probe_read_user for a user address.';

function helpForLoad(base: Register | undefined): string {
  switch (base && baseType(base.type)) {
    case RegType.context:
      return `${PROBE_READ} In fentry, fexit and tp_btf programs, arguments that point to structs can be read directly.`;
    case RegType.mapValue:
      return `A pointer that is kept in a map or a global variable comes back as a number: keep an index or the data itself there. Read what a kernel address points to with bpf_probe_read_kernel.`;
    default:
      return PROBE_READ;
  }
}

/** Explains an access through a register that never was a pointer. */
export function neverPointer(evidence: Case): Partial<Finding> {
  const { lineage, value } = evidence;
  const origin = originOf(lineage);
  const clues = originClues(evidence, lineage, 'the address');
  if (value?.isNull)
    return {
      code: 'null-dereference',
      title: 'the pointer is NULL on this path',
      clues: originClues(evidence, lineage, 'it'),
      help: 'Give the pointer a value on every path that reaches this line, or test it for NULL first.',
    };
  const untracked = {
    code: 'untracked-pointer',
    title: 'this address is only a number to the verifier',
    clues,
  } as const;
  if (origin?.kind === 'load') return { ...untracked, help: helpForLoad(loadedThrough(origin)) };
  if (origin?.kind === 'result') {
    const isTask = evidence.calleeAt(origin.insn) === 'bpf_get_current_task';
    const help =
      'Call bpf_get_current_task_btf, whose result can be read directly, or read through this one with BPF_CORE_READ.';
    return { ...untracked, help: isTask ? help : PROBE_READ };
  }
  const fill = lineage.findLast(({ from }) => from?.slot !== undefined);
  if (!fill || (origin && origin.kind !== 'store' && origin.kind !== 'side-effect')) return {};
  return {
    ...untracked,
    clues: clue(fill, 'the address is read from bytes on the stack, which hold no saved pointer'),
    help: PROBE_READ,
  };
}
