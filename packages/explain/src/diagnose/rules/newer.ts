// The rules that came after 6.12.
import { TypeFlag } from '@drybpf/verifier';
import type { Rule } from '../rule.js';
import { describeValue } from '../words.js';

export const NEWER_RULES: readonly Rule[] = [
  {
    covers: ['unreleased-argument'],
    code: 'unreleased-reference',
    title: 'the program owns an argument, and does not release it on every path',
    label: 'still held here',
    help: 'The kernel gives this member a reference. On every path, early returns included, release it or move it into a kptr with bpf_kptr_xchg. For a packet, call bpf_qdisc_skb_drop or bpf_kfree_skb.',
  },
  {
    covers: ['released-argument'],
    code: 'invalid-release',
    title: 'this reads an argument whose reference is not held here',
    help: 'Read what you need before you release it or pass it on. A global function never holds the reference, so make the function `static`.',
  },
  {
    covers: ['return-not-reference'],
    code: 'return-value',
    title: (c) =>
      `the result must be NULL, or a struct ${c.text('struct')} that the program holds a reference to`,
    label: ({ value }) =>
      value && value.type & TypeFlag.allocated
        ? "it is an object of the program's own"
        : `it is ${describeValue(value)}`,
    help: 'The kernel takes over the reference. Return an argument that the program owns, a pointer that it acquired, or one that it took out of a kptr with bpf_kptr_xchg.',
  },
  {
    covers: ['tail-call-with-owned-argument'],
    code: 'invalid-struct-ops',
    title: (c) => `${c.text('struct')}.${c.text('member')} owns an argument, and so cannot make a tail call`,
    help: 'Call a function in its place. Releasing the argument first does not help.',
  },
  {
    covers: ['irq-flag-misplaced'],
    code: 'lock-not-held',
    title: (c) => `${c.subject('the argument')} is no place for the interrupt flags`,
    help: 'Declare a local `unsigned long flags`, and pass its address.',
  },
  {
    covers: ['irq-flag-in-use'],
    code: 'call-under-lock',
    title: 'these flags still hold a saved state of the interrupts',
    help: 'Call bpf_local_irq_restore on them first, or give the inner section a variable of its own.',
  },
  {
    covers: ['irq-flag-not-saved'],
    code: 'lock-not-held',
    title: (c) => `${c.subject('the argument')} holds no saved state of the interrupts`,
    help: 'Restore once for each bpf_local_irq_save, through the same variable. Do not copy it or write to it.',
  },
  {
    covers: ['irq-restored-out-of-order'],
    code: 'lock-not-held',
    title: 'these are not the interrupt flags that were saved last',
    help: 'Restore the flags in the reverse of the order in which they were saved.',
  },
];
