// Which bytes an access may touch.
import type { Case } from '../case.js';
import { MAP_HELPERS } from '../causes/arguments.js';
import { helpForContext } from '../causes/context.js';
import { indexBounds, regionBounds, sizeBounds, stackBounds } from '../causes/index-bounds.js';
import { packetBounds } from '../causes/packet.js';
import type { Finding, Rule } from '../rule.js';
import { bytesAt, regionOf } from '../words.js';

const region = ({ value }: Case): string => (value && !value.isScalar ? regionOf(value) : 'the object');
const span = (c: Case): string =>
  c.operands.size === undefined ? '' : `this reaches ${bytesAt(c.number('off'), c.number('size'))}`;

/** The empty buffer may be the key of a map that has none, which the verifier meets before the map's type. */
function emptyBuffer(c: Case): Partial<Finding> {
  const map = MAP_HELPERS.test(c.callee) ? c.valueOf(1)?.target.map : undefined;
  if (!map) return sizeBounds(c);
  return {
    code: 'wrong-map-type',
    title: `${c.callee} does not work on map \`${map.name}\`, which is of type ${map.type}`,
    help: "Use the helpers of the map's type: bpf_ringbuf_reserve or bpf_ringbuf_output for a ring buffer, and bpf_map_push_elem or bpf_map_pop_elem for a queue or a stack.",
    clues: [],
  };
}

export const BOUNDS_RULES: readonly Rule[] = [
  {
    covers: ['packet-out-of-bounds'],
    code: 'packet-out-of-bounds',
    title: 'the packet is accessed without a bounds check that covers the access',
    help: 'Before the access, compare its end with `data_end`. For a header at `p`, that is `if ((void *)(p + 1) > data_end) return …;`',
    analyse: packetBounds,
  },
  {
    covers: ['out-of-bounds', 'invalid-buffer-access', 'no-direct-value'],
    code: 'out-of-bounds',
    title: (c) => `the access goes outside ${region(c)}`,
    label: span,
    help: "Keep the index or the size inside it. If you access it as a struct, make that agree with the map's value type, or with the size that was reserved.",
    analyse: regionBounds,
  },
  {
    covers: ['unbounded-index', 'unbounded-offset'],
    code: 'unbounded-index',
    title: 'the index has no bound that the verifier can see',
    help: 'Check the index just before its use, as an unsigned number: `if (i >= COUNT) return …;`. Or mask it: `i & (COUNT - 1)`, where COUNT is a power of two.',
    analyse: indexBounds,
  },
  {
    covers: ['negative-index'],
    code: 'negative-index',
    title: 'the index may be negative',
    help: 'Make the index unsigned, or check both ends: `if (i < 0 || i >= COUNT) return …;`',
    analyse: indexBounds,
  },
  {
    covers: ['unbounded-size', 'negative-size'],
    code: 'unbounded-size',
    title: (c) => `the size that ${c.callee} is given has no bound that the verifier can see`,
    help: 'Keep the size in an unsigned variable, and bound it just before the call: `if (size > sizeof(buffer)) return …;`',
    analyse: sizeBounds,
  },
  {
    covers: ['zero-size'],
    code: 'unbounded-size',
    title: (c) => `the size that ${c.callee} is given may be 0`,
    help: 'Skip the call when the size is 0. If the test is there already, keep the size in a `u64`, and put `barrier_var(size)` before the test.',
    analyse: emptyBuffer,
  },
  {
    covers: ['stack-out-of-bounds'],
    code: 'stack-out-of-bounds',
    title: 'the access goes outside the stack',
    help: 'Keep the access inside the local variable: check its offset and its size against the declaration.',
    analyse: stackBounds,
  },
  {
    covers: ['variable-stack-access'],
    code: 'unbounded-index',
    title: 'the stack cannot be accessed at a variable offset here',
    help: 'Use a constant index, or keep the array in a map value.',
    analyse: indexBounds,
  },
  {
    covers: ['misaligned-access'],
    code: 'misaligned-access',
    title: (c) => `an access of ${c.text('size')} bytes is not aligned to its size`,
    help: 'Align the variable, as with `__attribute__((aligned(8)))`, or copy its bytes with `__builtin_memcpy`.',
  },
  {
    covers: ['invalid-context-access'],
    code: 'invalid-context-access',
    title: (c) =>
      `${c.report.request.type} programs may not ${c.text('access') || 'access'} this part of the context`,
    label: span,
    help: helpForContext,
  },
  {
    covers: [
      'beyond-member',
      'beyond-struct',
      'struct-hole',
      'negative-object-offset',
      'field-without-size',
      'not-a-struct',
    ],
    code: 'invalid-field-access',
    title: (c) => `the access does not match a field of ${region(c)}`,
    label: span,
    help: "Use the kernel's own definition of the struct, from vmlinux.h, and stay inside one field. To see the object as another type, use bpf_core_cast or bpf_probe_read_kernel.",
  },
  {
    covers: ['immediate-in-context'],
    code: 'invalid-context-access',
    title: 'this kernel cannot store a constant straight into the context',
    help: 'Compile with `-mcpu=v3`, which puts the constant in a register first.',
  },
  {
    covers: ['invalid-socket-access'],
    code: 'invalid-field-access',
    title: 'this field of the socket cannot be accessed through this pointer',
    label: span,
    help: 'Read fields whole, and write none. For the fields of a full socket, call bpf_sk_fullsock or bpf_tcp_sock first, and check the result for NULL.',
  },
  {
    covers: ['map-pointer-access'],
    code: 'invalid-field-access',
    title: 'a map is accessed as if it were its value',
    help: "Get a pointer to a value with bpf_map_lookup_elem. The map's own fields can only be read.",
  },
  {
    covers: ['read-only-map', 'map-read-only'],
    code: 'read-only-memory',
    title: (c) => `${region(c)} is read-only for programs`,
    label: 'written here',
    help: 'Write to a copy. Or make it writable: drop `const` from the variable, or BPF_F_RDONLY_PROG from the map.',
  },
  {
    covers: ['write-only-map'],
    code: 'read-only-memory',
    title: (c) => `${region(c)} is write-only for programs`,
    label: 'read here',
    help: 'Do not read the value, or drop BPF_F_WRONLY_PROG from the map.',
  },
  {
    covers: ['read-only-memory'],
    code: 'read-only-memory',
    title: (c) => `${region(c)} is read-only here`,
    label: 'written here',
    help: 'Copy the data to the stack, and change the copy. For a slice of a dynptr, use bpf_dynptr_slice_rdwr.',
  },
  {
    covers: ['read-only-packet', 'slice-not-writable'],
    code: 'read-only-memory',
    title: (c) => `${c.report.request.type} programs may not write to the packet`,
    help: 'Change packets in a tc or an XDP program. Here, only read them.',
  },
  {
    covers: [
      'read-only-object',
      'object-not-writable',
      'object-field-not-writable',
      'object-write-past-field',
    ],
    code: 'read-only-memory',
    title: (c) =>
      `this part of ${c.text('struct') ? `struct ${c.text('struct')}` : region(c)} cannot be written`,
    help: (c) =>
      `Programs may write only ${c.text('expected') || 'a few fields of kernel objects'}. Use a helper or a kfunc that makes the change, or keep your own data in a map.`,
  },
  {
    covers: ['atomic-not-allowed'],
    code: 'read-only-memory',
    title: (c) => `${region(c)} does not allow atomic operations`,
    help: 'Use a plain load and store here. Atomic operations work on map values, the stack and arenas.',
  },
];
