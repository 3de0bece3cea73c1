// The shape and size of the code.
import { endlessLoop, spentBudget, stackUse } from '../causes/limits.js';
import type { Case } from '../case.js';
import type { Finding, Rule } from '../rule.js';

function recursion({ rejection, listing, callee }: Case): Partial<Finding> {
  const callers = rejection.state?.frames
    .slice(1)
    .map(({ activation }) => listing.labelAt(activation.callSite));
  if (!callers?.includes(callee)) return {};
  return { title: `${callee} is recursive`, help: 'Rewrite the recursion as a loop with a constant bound.' };
}

export const STRUCTURE_RULES: readonly Rule[] = [
  {
    covers: ['too-complex'],
    code: 'too-complex',
    title: 'the verifier gave up after a million instructions',
    help: 'Split the program into global functions, and use bpf_loop for long loops.',
    analyse: spentBudget,
  },
  {
    covers: ['too-many-branches'],
    code: 'too-complex',
    title: 'the verifier gave up with too many branches still to explore',
    help: 'Split the program into global functions, and use bpf_loop for long loops.',
    analyse: spentBudget,
  },
  {
    covers: ['infinite-loop'],
    code: 'infinite-loop',
    title: 'the verifier cannot see that this loop ends',
    label: 'the state here is the same as one round before',
    help: "Add a counter with a constant limit, as in `for (int i = 0; i < 100 && condition; i++)`, or use bpf_loop. Check that the counter's type can reach its limit.",
    analyse: endlessLoop,
  },
  {
    covers: ['stack-too-deep'],
    code: 'stack-too-deep',
    title: (c) => `this chain of calls uses too much stack: the limit is ${c.text('limit')} bytes`,
    help: 'Keep large buffers in a per-CPU array map.',
    analyse: stackUse,
  },
  {
    covers: ['call-stack-too-deep'],
    code: 'call-stack-too-deep',
    title: (c) => `calls are nested more than ${c.text('limit')} deep`,
    help: 'Flatten the chain: mark some of its functions `__always_inline`.',
    analyse: recursion,
  },
  {
    covers: ['too-many-maps', 'too-many-functions', 'too-many-kfuncs'],
    code: 'limit-exceeded',
    title: 'the program uses too many maps, functions or kfuncs',
    help: 'A program may use 64 maps, 256 functions and 256 kfuncs. Merge some, or split the program with tail calls.',
  },
  {
    covers: ['program-length'],
    code: 'limit-exceeded',
    title: 'the program is empty or too long',
    help: 'A program has from 1 to 1,000,000 instructions, or to 4,096 without CAP_BPF. Unroll and inline less.',
  },
  {
    covers: ['log-too-long'],
    code: 'limit-exceeded',
    title: "the verifier's log does not fit its buffer",
    help: 'The program itself is accepted. Give the log more room, or lower its level.',
  },
  {
    covers: ['second-arena', 'second-cgroup-storage'],
    code: 'limit-exceeded',
    title: 'a program may use only one map of this type',
    help: (c) => `Merge map \`${c.text('map')}\` with the other one.`,
  },
  {
    covers: ['invalid-instruction', 'invalid-register'],
    code: 'invalid-instruction',
    title: 'this is not an instruction that the kernel knows',
    help: 'Compile for an instruction set that this kernel has, as with `-mcpu=v3`. In assembly, use r0 to r10, and leave unused fields 0.',
  },
  {
    covers: ['division-by-zero'],
    code: 'invalid-instruction',
    title: 'this divides by the constant 0',
    help: 'Correct the divisor.',
  },
  {
    covers: ['invalid-shift'],
    code: 'invalid-instruction',
    title: (c) => `this shifts by ${c.text('shift')} bits, which its operand does not have`,
    help: "Shift by less than the operand's width, 32 or 64 bits.",
  },
  {
    covers: ['frame-pointer-write'],
    code: 'invalid-instruction',
    title: 'r10, the frame pointer, cannot be written',
    help: 'Copy r10 to another register, and change the copy.',
  },
  {
    covers: ['arena-signed-load', 'no-arena'],
    code: 'invalid-instruction',
    title: 'this use of an arena is not allowed',
    help: 'Define a map of type BPF_MAP_TYPE_ARENA and refer to it in this program. Use `__arena` pointers for its memory, and load signed values as unsigned ones.',
  },
  {
    covers: ['unreachable-instruction'],
    code: 'invalid-control-flow',
    title: 'no path reaches this instruction',
    help: 'Remove the dead code, or correct the jump that should lead to it.',
  },
  {
    covers: ['invalid-jump'],
    code: 'invalid-control-flow',
    title: 'this jump or call leads to no instruction of its function',
    help: 'Correct the target. In C, look for `__builtin_unreachable` or undefined behaviour, after which the compiler emits nothing.',
  },
  {
    covers: ['missing-exit'],
    code: 'invalid-control-flow',
    title: 'the function can run past its last instruction',
    help: 'End it with `exit` or a jump. In C, look for a missing return, a call of a `noreturn` function, or undefined behaviour.',
  },
  {
    covers: ['verifier-bug', 'register-invariants'],
    code: 'other',
    title: "the kernel's verifier fails one of its own checks here",
    help: "The program meets a fault of this kernel's verifier. Write the code around this line in another way.",
  },
];
