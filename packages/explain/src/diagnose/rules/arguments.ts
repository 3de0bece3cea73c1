// What a call is given.
import type { Case } from '../case.js';
import { changedByCall, helpForType } from '../causes/arguments.js';
import { type Finding, noClues, type Rule } from '../rule.js';
import { describeValue } from '../words.js';

const MAP_TYPES_FOR: readonly (readonly [helper: RegExp, type: string])[] = [
  [/^bpf_ringbuf_/, 'BPF_MAP_TYPE_RINGBUF'],
  [/^bpf_(perf_event|skb_output|xdp_output)/, 'BPF_MAP_TYPE_PERF_EVENT_ARRAY'],
  [/^bpf_tail_call$/, 'BPF_MAP_TYPE_PROG_ARRAY'],
  [/^bpf_get_stackid$/, 'BPF_MAP_TYPE_STACK_TRACE'],
  [/^bpf_redirect_map$/, 'BPF_MAP_TYPE_DEVMAP, BPF_MAP_TYPE_CPUMAP or BPF_MAP_TYPE_XSKMAP'],
];

/** The helper does take this map, but not from every program. */
function socketMapChange(c: Case): Partial<Finding> {
  if (!/^sock(map|hash)$/.test(c.text('mapType')) || !/^bpf_map_(update|delete)_elem$/.test(c.callee))
    return {};
  return {
    title: `this program cannot change a ${c.text('mapType')} with ${c.callee}`,
    help: 'Change the map from user space, or from a tc, XDP or iterator program. A sockops program adds its socket with bpf_sock_map_update or bpf_sock_hash_update.',
  };
}

export const ARGUMENT_RULES: readonly Rule[] = [
  {
    covers: [
      'argument-type',
      'socket-map-value',
      'cast-of-non-context',
      'context-not-castable',
      'per-cpu-pointer-not-struct',
      'per-cpu-pointer-untyped',
      'per-cpu-variable-unsized',
    ],
    code: 'argument-type',
    title: (c) => `${c.subject('an argument')} has the wrong type`,
    label: (c) => (c.value ? `${c.subject('it')} is ${describeValue(c.value)}` : ''),
    help: helpForType,
    needsPointer: true,
  },
  {
    covers: ['argument-struct'],
    code: 'argument-type',
    title: (c) =>
      `${c.subject()} must point to ${c.text('expected') ? 'struct ' + c.text('expected') : 'another struct'}`,
    label: (c) => `it is ${describeValue(c.value)}`,
    help: 'Pass a pointer to the start of an object of that type. A cast in C does not change what the verifier knows.',
    needsPointer: true,
  },
  {
    covers: ['packet-argument'],
    code: 'argument-type',
    title: (c) => `${c.callee} cannot be given packet data`,
    help: 'Copy the bytes to a local variable, and pass its address.',
  },
  {
    covers: ['cast-to-non-struct'],
    code: 'argument-type',
    title: (c) => `${c.callee} can cast only to a struct`,
    help: 'Pass the id of a kernel struct, as `bpf_core_cast(p, struct NAME)` does.',
    analyse: noClues,
  },
  {
    covers: ['several-references'],
    code: 'argument-type',
    title: (c) => `${c.callee} is given more than one acquired reference`,
    help: 'Pass at most one pointer that holds a reference.',
  },
  {
    covers: ['local-storage-flags'],
    code: 'argument-type',
    title: 'the flags of bpf_get_local_storage must be 0',
    help: 'Pass the constant 0.',
  },
  {
    covers: ['untrusted-argument'],
    code: 'untrusted-pointer',
    title: (c) => `${c.subject()} is not known to point to a live object`,
    help: 'Pass a trusted pointer: an argument of the program, the result of bpf_get_current_task_btf, or an acquired reference. A pointer read from another struct is trusted only for a few fields, some of them only between bpf_rcu_read_lock and bpf_rcu_read_unlock.',
    needsPointer: true,
    analyse: changedByCall('its protection ends here'),
  },
  {
    covers: ['argument-not-constant', 'size-not-constant'],
    code: 'argument-not-constant',
    title: (c) => `${c.subject('the argument')} must be a constant`,
    help: 'Pass a constant, such as a `sizeof`. For a ring buffer record of varying size, use bpf_ringbuf_output or bpf_ringbuf_reserve_dynptr.',
  },
  {
    covers: ['wrong-map-type', 'map-not-iterable', 'tail-call-map-type'],
    code: 'wrong-map-type',
    title: (c) =>
      `${c.callee} does not work on map \`${c.text('map')}\`, which is of type ${c.text('mapType')}`,
    help: (c) =>
      `Change the map's type to ${MAP_TYPES_FOR.find(([pattern]) => pattern.test(c.callee))?.[1] ?? `one that ${c.callee} takes`}, or use the helpers of its present type.`,
    analyse: socketMapChange,
  },
  {
    covers: ['tail-call-two-maps', 'iterated-two-maps'],
    code: 'wrong-map-type',
    title: 'one call is given different maps on different paths',
    help: 'Write a call for each map, and put `barrier()` after each, so that the compiler does not merge them.',
  },
  {
    covers: ['string-not-constant', 'unterminated-string'],
    code: 'invalid-string',
    title: (c) => `${c.subject('the argument')} must be a constant string`,
    help: 'Pass a string literal or a `static const char[]` that ends in a zero byte.',
  },
  {
    covers: ['format-invalid', 'format-lacks-values', 'format-values-size'],
    code: 'invalid-string',
    title: 'the format does not fit its arguments',
    help: 'Give one 8-byte value for each specifier, 12 at most. BPF knows %d, %i, %u, %x, %c, %s and %p, with l and ll, and has no precision or floating point.',
  },
];
