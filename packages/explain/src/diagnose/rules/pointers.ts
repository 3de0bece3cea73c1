// What a register holds, and what may be done with it.
import { AluOp, Class, classOf, opOf } from '@drybpf/isa';
import { mayBeNull, RegType } from '@drybpf/verifier';
import type { Case } from '../case.js';
import { KEEP_WHOLE, neverPointer } from '../causes/lost-pointer.js';
import { originClues, originOf } from '../causes/origin.js';
import { readOfStackObject } from '../causes/resources.js';
import { clue, type Finding, type Rule } from '../rule.js';
import { describeValue } from '../words.js';

const LAST_ARGUMENT = 5;

function uncheckedNull(evidence: Case): Partial<Finding> {
  const { value, lineage } = evidence;
  if (value && !mayBeNull(value.type))
    return {
      code: 'null-dereference',
      title: `${evidence.subject()} is NULL on this path`,
      label: 'this needs a valid pointer',
      help: 'Pass a valid pointer on every path that reaches this call.',
    };
  const origin = originOf(lineage);
  if (origin?.kind !== 'result')
    return { clues: originClues(evidence, lineage, 'a pointer that may be NULL') };
  const callee = evidence.calleeAt(origin.insn);
  return { title: `the result of ${callee} may be NULL`, clues: clue(origin, `${callee} may return NULL`) };
}

function forbiddenArithmetic(evidence: Case): Partial<Finding> {
  const { instruction } = evidence;
  if (!instruction) return {};
  if (classOf(instruction) === Class.ALU64 && opOf(instruction) === AluOp.SUB) {
    const target = evidence.valueOf(instruction.dst);
    if (target?.isScalar)
      return {
        title: 'a pointer is subtracted from a number',
        help: 'Subtract only from a pointer.',
        clues: [],
      };
    if (target?.type === RegType.stack)
      return {
        title: 'nothing may be subtracted from a pointer to the stack',
        help: 'Add a negative number in its place. In C, index from the start of the array.',
      };
  }
  // A compiler narrows with 32-bit arithmetic, or with a shift by 32.
  if (classOf(instruction) !== Class.ALU && !(opOf(instruction) === AluOp.LSH && instruction.imm === 32))
    return {};
  return { code: 'truncated-pointer', title: 'a pointer is treated as a 32-bit number', help: KEEP_WHOLE };
}

function helpForUnset(evidence: Case): string {
  const { register = 0, lineage, state } = evidence;
  if (register === 0) return 'Set r0 on every path. In C, declare the function `int` and return a value.';
  const isInProgram = state?.frames.length === 1 && state.frames[0].activation.subprogram === 0;
  return isInProgram && register <= LAST_ARGUMENT && lineage.length === 0 && !evidence.isCall
    ? "A program gets one argument, its context, in r1. In C, declare only that parameter, or use BPF_PROG or BPF_KPROBE, which read a traced function's arguments from it. In assembly, set the register first."
    : 'Set the register on every path; a call leaves r1 to r5 unset. In C, look for an uninitialised variable or a missing argument.';
}

function movedPointer(evidence: Case): Partial<Finding> {
  const move = evidence.lineage.find(({ kind }) => kind === 'arithmetic');
  const clues = [...originClues(evidence, evidence.lineage), ...clue(move, 'the pointer is moved here')];
  const { value } = evidence;
  if (value?.type !== RegType.context || value.value.isConstant) return { clues };
  return {
    title: 'the context cannot be accessed at a variable offset',
    clues,
    help: 'Read each element at a constant index into a local array, and index that. In a tracing program, bpf_probe_read_kernel can also read it.',
  };
}

export const POINTER_RULES: readonly Rule[] = [
  {
    covers: ['unchecked-null', 'unchecked-null-argument'],
    code: 'unchecked-null',
    title: (c) => `${c.subject()} may be NULL`,
    label: 'used here without a check',
    help: 'Test the pointer before any use, arithmetic included: `if (!p) return 0;`. The verifier needs the test even where NULL cannot happen.',
    needsPointer: true,
    analyse: uncheckedNull,
  },
  {
    covers: ['scalar-dereference'],
    code: 'not-a-pointer',
    title: 'a number is used as a pointer',
    label: 'memory is accessed through it here',
    help: 'Access memory only through a pointer from the context, the stack, a map or a helper. To read at an address that you have as a number, use bpf_probe_read_kernel.',
    needsPointer: true,
    analyse: neverPointer,
  },
  {
    covers: ['invalid-dereference'],
    code: 'not-a-pointer',
    title: (c) => `${describeValue(c.value)} cannot be read or written through`,
    help: (c) =>
      c.value?.type === RegType.packetEnd
        ? '`data_end` is only for comparing. Add a bounded offset to `data`, check that against `data_end`, and access it; or copy the bytes with bpf_skb_load_bytes or bpf_xdp_load_bytes.'
        : 'This kind of pointer is only for comparing, or for passing to the functions that take it. Reach the data through those.',
  },
  {
    covers: ['uninitialized-register'],
    code: 'uninitialized-register',
    title: (c) => `r${c.text('register')} is read before it is set`,
    help: helpForUnset,
    needsPointer: true,
  },
  {
    covers: ['unreadable-stack'],
    code: 'uninitialized-stack',
    title: 'the stack is read where it holds no plain data',
    help: 'Initialise the whole variable first, padding included, as `__builtin_memset(&v, 0, sizeof(v))` does.',
    analyse: readOfStackObject,
  },
  {
    covers: ['pointer-arithmetic'],
    code: 'pointer-arithmetic',
    title: 'this operation is not allowed on a pointer',
    help: 'Only add a number to a pointer or subtract one, in 64 bits: compute the offset as a number first. Pointers to a map, a socket or the end of the packet cannot be moved at all.',
    analyse: forbiddenArithmetic,
  },
  {
    covers: ['modified-pointer', 'variable-pointer-offset', 'release-with-offset'],
    code: 'modified-pointer',
    title: (c) => `${c.subject()} must point to the start of its object`,
    label: 'the moved pointer is used here',
    help: 'Keep the pointer as you got it, and reach fields at constant offsets. If the compiler merged several accesses into one, put `barrier()` after each.',
    analyse: movedPointer,
  },
  {
    covers: ['mixed-pointer-types'],
    code: 'mixed-pointer-types',
    title: 'one instruction accesses different kinds of memory on different paths',
    label: (c) => `here it is ${describeValue(c.value)}, and on another path ${c.text('other')}`,
    help: 'Read or write the value in each branch, and not through a pointer that the branches choose. Put `barrier()` after each access, so that the compiler does not merge them.',
  },
  {
    covers: ['stack-pointer-escape'],
    code: 'stack-pointer-escape',
    title: 'a pointer to the stack would outlive its function',
    help: 'Let the caller own the variable and pass a pointer down, or hand back the value itself.',
  },
  {
    covers: ['partial-pointer-fill', 'partial-pointer-spill', 'partial-pointer-member'],
    code: 'truncated-pointer',
    title: 'only part of a pointer is loaded or stored',
    help: 'Load and store a pointer as all of its 8 bytes: keep it in a pointer variable or a `long`.',
  },
  {
    covers: ['partial-pointer-overwrite'],
    code: 'overwritten-pointer',
    title: 'this writes over part of a pointer that is saved on the stack',
    help: 'Keep the pointer in a variable that nothing else writes to.',
  },
  {
    covers: ['user-memory-access'],
    code: 'untracked-pointer',
    title: 'user memory cannot be read directly',
    help: 'Copy it with bpf_probe_read_user, or with bpf_copy_from_user in a sleepable program.',
  },
  {
    covers: ['per-cpu-memory-access'],
    code: 'untracked-pointer',
    title: 'a per-CPU pointer cannot be read directly',
    help: "Get one CPU's copy with bpf_this_cpu_ptr or bpf_per_cpu_ptr, and read that.",
  },
];
