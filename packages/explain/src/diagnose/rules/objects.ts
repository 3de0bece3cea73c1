// Special fields of map values, and objects that a program allocates.
import { changedByCall } from '../causes/arguments.js';
import { noClues, type Rule } from '../rule.js';

export const OBJECT_RULES: readonly Rule[] = [
  {
    covers: ['special-field-access', 'kptr-in-buffer'],
    code: 'special-field',
    title: (c) => `the access overlaps a ${c.text('field') || 'kptr'}, which only the kernel may touch`,
    help: 'Read and write the other members one by one. Do not copy or clear the whole struct.',
  },
  {
    covers: [
      'spin-lock-missing',
      'spin-lock-wrong-offset',
      'spin-lock-variable-offset',
      'spin-lock-map-without-btf',
    ],
    code: 'special-field',
    title: (c) => `${c.subject()} does not point to a bpf_spin_lock that the kernel knows`,
    help: "Put exactly one `struct bpf_spin_lock` in the value's struct, declare the map with `__type(value, …)`, compile with `-g`, and pass that member's address.",
  },
  {
    covers: [
      'timer-missing',
      'timer-wrong-offset',
      'timer-variable-offset',
      'timer-map-without-btf',
      'work-queue-not-in-map',
      'work-queue-wrong-offset',
    ],
    code: 'special-field',
    title: (c) => `${c.subject()} does not point to a timer or work queue that the kernel knows`,
    help: "Put exactly one `struct bpf_timer` or `struct bpf_wq` in the value's struct, declare the map with `__type(value, …)`, compile with `-g`, and pass that member's address.",
  },
  {
    covers: ['timer-map-mismatch', 'map-mismatch'],
    code: 'special-field',
    title: (c) => `${c.callee} is given another map than the one that holds the value`,
    help: 'Pass the very map pointer that the value was looked up in.',
  },
  {
    covers: [
      'kptr-missing',
      'kptr-wrong-offset',
      'kptr-variable-offset',
      'kptr-map-without-btf',
      'kptr-not-referenced',
    ],
    code: 'special-field',
    title: 'this is not the address of a suitable kptr field',
    help: 'Declare the member with `__kptr` in a map value that has BTF, and use its address, at a constant offset.',
  },
  {
    covers: ['kptr-direct-store', 'kptr-partial-access', 'kptr-access-mode', 'kptr-store-of-number'],
    code: 'special-field',
    title: 'a kptr cannot be accessed in this way',
    help: 'Load a kptr as all of its 8 bytes, and change it with bpf_kptr_xchg, to NULL or to a pointer that you own.',
  },
  {
    covers: ['kptr-wrong-type'],
    code: 'special-field',
    title: 'the pointer does not fit the kptr field',
    help: 'Store an acquired pointer to the start of the very struct that the field declares.',
    needsPointer: true,
  },
  {
    covers: ['object-type-not-struct', 'object-type-id-out-of-range'],
    code: 'invalid-object',
    title: (c) => `${c.callee} can allocate only a struct of the program`,
    help: 'Call it as `bpf_obj_new(struct NAME)`.',
    analyse: noClues,
  },
  {
    covers: [
      'per-cpu-object-empty',
      'per-cpu-object-not-scalar',
      'per-cpu-object-too-large',
      'per-cpu-object-with-special-fields',
    ],
    code: 'invalid-object',
    title: 'this struct cannot be allocated per CPU',
    help: 'Keep it to between 1 and 512 bytes of plain numbers, with no pointers, locks or nodes.',
    analyse: noClues,
  },
  {
    covers: ['object-not-allocated', 'object-not-owned', 'object-not-referenced'],
    code: 'invalid-object',
    title: (c) => `${c.subject()} is not an object that the program owns`,
    help: 'Pass an object from bpf_obj_new, bpf_refcount_acquire or bpf_kptr_xchg, or one that you removed from its list or tree. Adding it to one gives it away.',
    needsPointer: true,
    analyse: changedByCall('it is given away here'),
  },
  {
    covers: ['object-dropped-by-wrong-kfunc'],
    code: 'invalid-object',
    title: (c) => `this object must be freed with ${c.text('expected').replace(/_impl$/, '')}`,
    help: 'Pair bpf_obj_new with bpf_obj_drop, and bpf_percpu_obj_new with bpf_percpu_obj_drop.',
  },
  {
    covers: ['object-without-refcount'],
    code: 'invalid-object',
    title: 'the object has no reference count',
    help: 'Add a `struct bpf_refcount` member to its struct.',
  },
  {
    covers: ['node-not-in-tree', 'node-of-other-frame'],
    code: 'invalid-object',
    title: (c) => `${c.subject()} is not a node that is known to be in the tree`,
    help: 'Get the node from bpf_rbtree_first under the same lock, and remove it only once.',
    needsPointer: true,
  },
  {
    covers: [
      'collection-field-missing',
      'collection-variable-offset',
      'collection-root-misplaced',
      'collection-in-module-kfunc',
    ],
    code: 'invalid-object',
    title: (c) =>
      `${c.subject()} does not point to a ${c.text('field') || 'list or tree'} that the kernel knows`,
    help: 'Pass the address of that member, at a constant offset in a map value, a global variable or an allocated object.',
  },
  {
    covers: ['collection-wrong-node', 'collection-wrong-value-type'],
    code: 'invalid-object',
    title: 'the node is not the one that this list or tree holds',
    help: 'Pass the member, of the struct, that `__contains(STRUCT, MEMBER)` names on the head or root.',
  },
];
