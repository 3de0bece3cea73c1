// Who may call what, and what comes back.
import { typesThatHaveIt } from '../causes/availability.js';
import type { Case } from '../case.js';
import { numberClues } from '../causes/origin.js';
import { insideSection, sectionEnd } from '../causes/resources.js';
import type { Finding, Rule } from '../rule.js';
import { describeValue, mayBe } from '../words.js';

function allowedResults(c: Case): string {
  const [min, max] = [c.number('min'), c.number('max')];
  return min === max ? String(min) : max === min + 1 ? `${min} or ${max}` : `a value from ${min} to ${max}`;
}

function wrongResult(evidence: Case): Partial<Finding> {
  const { value, lineage } = evidence;
  return {
    label: value && `the result ${mayBe(value.value)}`,
    clues: numberClues(evidence, lineage, 'the result'),
  };
}

export const CALL_RULES: readonly Rule[] = [
  {
    covers: ['helper-not-available', 'kfunc-not-available'],
    code: 'function-not-available',
    // What a struct_ops program may call depends on its struct and its member.
    title: ({ report: { request }, callee }) =>
      `${request.type === 'struct_ops' ? 'this member of the struct' : `${request.type} programs`} cannot call ${callee}`,
    help: 'Use what this program type offers, or make the call in a program of a type that has it, and share the result through a map.',
    analyse: typesThatHaveIt,
  },
  {
    covers: [
      'helper-not-allowed-here',
      'css-task-iterator-not-allowed',
      'set-retval-on-void-hook',
      'no-function-address',
      'throw-without-unwinder',
      'timer-on-realtime-kernel',
    ],
    code: 'function-not-available',
    title: (c) => `${c.callee} cannot be called from this hook on this kernel`,
    help: "The program's type has the function, but only at some attach points or in some kernel configurations. Attach elsewhere, or do without the call.",
  },
  {
    covers: ['unknown-helper'],
    code: 'function-not-available',
    title: (c) => `this kernel has no helper number ${c.text('id')}`,
    help: 'Call helpers through bpf_helpers.h. To use one that only newer kernels have, guard it with `bpf_core_enum_value_exists(enum bpf_func_id, BPF_FUNC_name)`.',
  },
  {
    covers: ['kfunc-needs-device'],
    code: 'function-not-available',
    title: 'the XDP metadata kfuncs need a program that is bound to a device',
    help: "Load the program with BPF_F_XDP_DEV_BOUND_ONLY and the device's index, or do without these kfuncs.",
    analyse: ({ listing }) => {
      const insn = listing.instructions.findIndex((_, at) =>
        listing.calleeName(at)?.startsWith('bpf_xdp_metadata_'),
      );
      return insn >= 0 ? { insn } : {};
    },
  },
  {
    covers: ['legacy-packet-load'],
    code: 'function-not-available',
    title: 'the old packet loads (LD_ABS, LD_IND) cannot be used here',
    help: 'Use bpf_skb_load_bytes or direct packet access. The old loads need a socket buffer in r6, and do not work in callbacks.',
  },
  {
    covers: ['invalid-kfunc', 'invalid-ksym'],
    code: 'missing-symbol',
    title: 'the kernel has no usable function or variable for this reference',
    help: "Declare it `extern … __ksym` exactly as this kernel's vmlinux.h does, and check that its module is loaded.",
  },
  {
    covers: ['kfunc-prototype'],
    code: 'function-not-available',
    title: (c) => `the kernel declares ${c.callee} in a way that no program can call`,
    help: "The fault is in the kfunc, and not in this program. Do without the call, or correct the kfunc's prototype and flags in its module.",
  },
  {
    covers: ['needs-gpl', 'program-type-needs-gpl'],
    code: 'needs-gpl',
    title: (c) => `${c.isCall ? c.callee : 'this'} is only for programs with a GPL-compatible licence`,
    help: 'If your code may have that licence, declare it: `char LICENSE[] SEC("license") = "GPL";`. "Dual BSD/GPL" and "Dual MIT/GPL" count too.',
  },
  {
    covers: ['needs-sleepable'],
    code: 'cannot-sleep',
    title: (c) => `${c.callee} may sleep, and this program may not`,
    help: 'Make the program sleepable, with a section such as `fentry.s/`, `lsm.s/` or `uprobe.s/`. Or call something that does not sleep, such as bpf_probe_read_user.',
  },
  {
    covers: ['sleep-in-critical-section'],
    code: 'cannot-sleep',
    title: (c) => `${c.callee} may sleep, which is not allowed in a critical section`,
    help: (c) => `Move the call before the section, or after ${sectionEnd(c)}.`,
    analyse: insideSection,
  },
  {
    covers: ['global-function-signature', 'global-function-parameter'],
    code: 'global-function',
    title: (c) => `the prototype of ${c.callee} is not one that the verifier can check`,
    help: 'Make the function `static`. Or have it return an integer, and take at most five arguments: integers, the context, or pointers to types of known size.',
  },
  {
    covers: ['early-return-type'],
    code: 'return-value',
    title: (c) => `${c.callee} makes a tail call or an old packet load, so it must return an \`int\``,
    help: (c) =>
      `Declare ${c.callee} as returning \`int\`, and compile with \`-g\`; or mark it \`__always_inline\`.`,
  },
  {
    covers: ['callback-not-static'],
    code: 'invalid-callback',
    title: 'a callback must be a static function',
    help: (c) => `Declare ${c.callee} \`static\`.`,
  },
  {
    covers: ['exception-callback'],
    code: 'invalid-callback',
    title: 'the exception callback is declared or used wrongly',
    help: 'An exception callback is one global function that takes one integer and returns one. The program may not call it, and it may not make tail calls.',
  },
  {
    covers: ['dead-callback'],
    code: 'invalid-callback',
    title: "the program takes a function's address, and no path runs that function",
    help: 'The kernel removes a callback that never runs, as that of bpf_loop with a count of 0. Put the whole call under a test of the count.',
  },
  {
    covers: ['throw-in-callback'],
    code: 'invalid-callback',
    title: 'bpf_throw cannot be called from a callback',
    help: 'Have the callback set a flag in its context and return 1. Throw after the helper returns.',
  },
  {
    covers: ['lock-in-callback', 'spin-lock-in-locked-callback', 'tree-changed-in-callback'],
    code: 'invalid-callback',
    title: (c) => `a tree's comparison callback may not call ${c.callee}`,
    help: "Only compare the two nodes in the callback. It runs with the tree's lock held.",
  },
  {
    covers: ['return-range'],
    code: 'return-value',
    title: (c) => `the result must be ${allowedResults(c)}`,
    help: (c) =>
      `Return ${allowedResults(c)} on every path. Do not pass on a helper's error or another unchecked number.`,
    analyse: wrongResult,
  },
  {
    covers: ['return-pointer'],
    code: 'return-value',
    title: 'the result must be a number',
    label: (c) => `it is ${describeValue(c.value)}`,
    help: 'Return a number. To hand a pointer to the caller, make the function `static`.',
  },
];
