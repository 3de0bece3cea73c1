// What a call wanted in place of what it was given.
import { isSubprogramCall } from '@drybpf/isa';
import { baseType, RegType } from '@drybpf/verifier';
import { isCall } from '../../program/blocks.js';
import type { Case } from '../case.js';
import { clue, type Finding } from '../rule.js';
import { originClues } from './origin.js';

export const MAP_HELPERS = /^bpf_map_\w+_elem$/;

const PASS_MAP = 'Pass the address of a map that is defined in `SEC(".maps")`, as in `&counts`.';

/** By the verifier's list of the types that it takes. */
const EXPECTED: readonly (readonly [expected: RegExp, help: string])[] = [
  [/^ctx$/, "Pass the program's own context parameter, unchanged."],
  [/^string$/, 'Pass a string literal.'],
  [/^func$/, 'Pass a `static` function.'],
  [/^scalar$/, 'Pass a number, not a pointer.'],
  [/^map(_ptr)?$/, PASS_MAP],
  [/dynptr/, 'Declare a local `struct bpf_dynptr`, and pass its address.'],
  [
    /^ringbuf_mem$/,
    'Pass the record that bpf_ringbuf_reserve returned. One that was reserved as a dynptr ends with bpf_ringbuf_submit_dynptr or bpf_ringbuf_discard_dynptr.',
  ],
  [
    /^percpu_/,
    "Pass the address of a per-CPU kernel variable that is declared `__ksym`, or an object from bpf_percpu_obj_new. A field counts only if the kernel's BTF tags it `percpu`.",
  ],
  [/^sock/, 'Pass a socket: one from the context, or from a helper such as bpf_sk_lookup_tcp.'],
];

const KERNEL_OBJECT =
  'Pass a kernel object that the verifier knows the type of: an argument of an fentry, tp_btf or lsm program, or the result of a function such as bpf_get_current_task_btf. A cast or a copy is not enough.';

const AT_KERNEL_ADDRESSES: readonly number[] = [RegType.scalar, RegType.object, RegType.context];

export function helpForType(evidence: Case): string {
  const { value, register, callee, instruction } = evidence;
  const expected = evidence.text('expected');
  if (MAP_HELPERS.test(callee))
    return register === 1
      ? PASS_MAP
      : 'Keys and values are passed by address. Copy the data into a local variable, and pass `&variable`.';
  if (expected !== 'ctx' && instruction && isSubprogramCall(instruction))
    return `Pass what the prototype of ${callee} declares, or make the function \`static\`, which lets it take anything.`;
  const known = EXPECTED.find(([pattern]) => pattern.test(expected));
  if (known) return known[1];
  if (expected.startsWith('ptr_') || evidence.options.kernel?.vmlinux.find(expected, 'struct'))
    return KERNEL_OBJECT;
  if (!/\b(fp|map_value)\b/.test(expected)) return `Pass what ${callee} is declared to take.`;
  if (value?.isNull)
    return 'Pass the address of a buffer. NULL will do only where the size is optional, and 0.';
  const isKernels = value && AT_KERNEL_ADDRESSES.includes(baseType(value.type));
  return `Pass the address of memory that the program owns, such as a local variable or a map value. ${
    isKernels
      ? 'Copy the data there first with bpf_probe_read_kernel, or with bpf_probe_read_user for a user address.'
      : 'Copy the data there first.'
  }`;
}

/** Finds the call that changed what the program may do with a pointer, though it is still one. */
export function changedByCall(message: string): (evidence: Case) => Pick<Finding, 'clues'> {
  return (evidence) => {
    const { lineage } = evidence;
    const call = lineage.find(({ kind, instruction }) => kind === 'side-effect' && isCall(instruction));
    return { clues: [...originClues(evidence, lineage), ...clue(call, message)] };
  };
}
