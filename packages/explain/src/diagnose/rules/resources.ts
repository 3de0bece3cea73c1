// References, locks and other things that are taken and given back.
import {
  endedStackObject,
  insideSection,
  leakedReference,
  leftInSection,
  sectionEnd,
} from '../causes/resources.js';
import type { Rule } from '../rule.js';

export const RESOURCE_RULES: readonly Rule[] = [
  {
    covers: ['unreleased-reference'],
    code: 'unreleased-reference',
    title: 'a reference is not released on every path',
    label: 'still held here',
    help: 'Release it on every path to the end, early returns included.',
    analyse: leakedReference,
  },
  {
    covers: ['release-not-held', 'release-unreferenced'],
    code: 'invalid-release',
    title: (c) => `${c.callee} is given a pointer that the program does not own`,
    help: (c) =>
      c.value?.refId && c.state?.frames.some(({ activation }) => activation.role === 'callback')
        ? 'A callback may run any number of times, so it can release only what it acquired itself. Release this in the function that acquired it.'
        : "Release only what an acquiring call returned, and only once. A pointer from the context or from another struct is borrowed, and needs no release. To own what a map's kptr holds, take it out with bpf_kptr_xchg.",
    needsPointer: true,
  },
  {
    covers: ['missing-unlock', 'exit-in-critical-section'],
    code: 'missing-unlock',
    title: (c) => `the program can end without calling ${sectionEnd(c)}`,
    label: 'still held here',
    help: (c) =>
      `Call ${sectionEnd(c)} on every path, before any return, tail call, bpf_throw or old packet load (LD_ABS).`,
    analyse: leftInSection,
  },
  {
    covers: ['call-under-lock', 'global-call-in-critical-section'],
    code: 'call-under-lock',
    title: (c) => `${c.callee} is called inside a critical section`,
    help: (c) =>
      `Make the call before the section or after ${sectionEnd(c)}, and keep its result in a variable. A function of your own may be called there if it is \`static\`.`,
    analyse: insideSection,
  },
  {
    covers: ['spin-lock-nested', 'nested-rcu-lock'],
    code: 'call-under-lock',
    title: 'a lock is taken while one is held',
    help: (c) => `Call ${sectionEnd(c)} first. These locks do not nest.`,
    analyse: insideSection,
  },
  {
    covers: ['spin-unlock-without-lock', 'unmatched-unlock'],
    code: 'lock-not-held',
    title: (c) => `${c.callee} is called on a path that holds no such lock`,
    help: 'Unlock exactly once for each lock, and only on the paths that took it.',
  },
  {
    covers: ['spin-unlock-of-other-lock'],
    code: 'lock-not-held',
    title: 'this unlocks another lock than the one that is held',
    help: 'Lock and unlock through the same pointer. Two lookups of one key count as different objects.',
    analyse: insideSection,
  },
  {
    covers: ['collection-not-locked', 'collection-under-other-lock'],
    code: 'lock-not-held',
    title: (c) => `${c.callee} needs the lock that is beside the list or tree`,
    help: 'Take the bpf_spin_lock of the same map value or object first, through the same pointer, and unlock it after the call.',
    analyse: insideSection,
  },
  {
    covers: ['iterator-outside-rcu'],
    code: 'lock-not-held',
    title: (c) => `${c.callee} must run in an RCU section`,
    help: 'Call bpf_rcu_read_lock before the iterator is created, and bpf_rcu_read_unlock after it is destroyed.',
  },
  {
    covers: ['dynptr-uninitialized', 'dynptr-not-acquired', 'dynptr-of-unknown-kind'],
    code: 'invalid-dynptr',
    title: (c) => `${c.subject('the argument')} is not a live dynptr`,
    help: 'Initialise the dynptr on every path, as bpf_dynptr_from_mem does, and pass its own address. Do not copy it, write to it, or use it after it is submitted or discarded.',
    analyse: endedStackObject,
  },
  {
    covers: ['dynptr-misplaced', 'dynptr-not-on-stack'],
    code: 'invalid-dynptr',
    title: (c) => `${c.subject('the argument')} is no place for a dynptr`,
    help: 'Declare a local `struct bpf_dynptr`, and pass its address. It cannot live in a map or a global variable.',
  },
  {
    covers: ['dynptr-overwrite', 'referenced-dynptr-overwrite'],
    code: 'invalid-dynptr',
    title: 'this overwrites a dynptr that is in use',
    help: 'Submit or discard the dynptr first, and change it only through the dynptr functions.',
  },
  {
    covers: ['dynptr-not-owned', 'dynptr-read-only', 'dynptr-overwrites-const'],
    code: 'invalid-dynptr',
    title: 'a dynptr that was passed in cannot be released or initialised again',
    help: 'Only read and write its data here. Use a local `struct bpf_dynptr` for one of your own.',
  },
  {
    covers: ['dynptr-kind'],
    code: 'invalid-dynptr',
    title: (c) => `${c.callee} needs a dynptr of kind ${c.text('expected')}`,
    help: 'Use the function that belongs to the way in which the dynptr was made.',
  },
  {
    covers: ['dynptr-source-type'],
    code: 'invalid-dynptr',
    title: 'a dynptr cannot be made from this memory',
    help: 'Keep the data in a map value or a global variable.',
  },
  {
    covers: ['iterator-not-initialized'],
    code: 'invalid-iterator',
    title: (c) => `${c.subject('the argument')} is not a live iterator of this kind`,
    help: "Call the iterator's `_new` function first, and its `_destroy` function last and once. Do not copy it or write to it. `bpf_for` and `bpf_for_each` do all of this.",
    analyse: endedStackObject,
  },
  {
    covers: ['iterator-already-initialized'],
    code: 'invalid-iterator',
    title: 'the iterator is created again while it is live',
    help: 'Call its `_destroy` function first, or use another variable.',
  },
  {
    covers: ['iterator-misplaced', 'iterator-not-on-stack', 'iterator-type-invalid'],
    code: 'invalid-iterator',
    title: (c) => `${c.subject('the argument')} is no place for an iterator`,
    help: 'Declare the iterator as a local variable, and pass its address.',
  },
];
