// One rule of the verifier can have several causes, and each needs its own advice.
import { EXIT_IF_NULL, lookup, RETURN_0, stackPointer } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { renderDiagnostic } from '../src/index.js';
import { diagnoseAssembly } from './support.js';

const XDP = { type: 'xdp' };
const FENTRY = { type: 'tracing', attachType: 'trace_fentry', attachTo: 'vfs_read' };
const PACKET = 'r7 = *(u32 *)(r1 + 0)\nr8 = *(u32 *)(r1 + 4)';
const KEY = `*(u64 *)(r10 - 8) = 0${stackPointer('r2', -8)}`;
const DYNPTR = `r1 = map[ringbuf]\nr2 = 8\nr3 = 0${stackPointer('r4', -16)}call bpf_ringbuf_reserve_dynptr`;
const readContext = (off, size = 32) => `r0 = *(u${size} *)(r1 + ${off})`;

// prettier-ignore
test.each([
  ['invalid-context-access', 'bpf_skb_load_bytes', readContext(76), {}],
  ['invalid-context-access', '`struct xdp_md *`', readContext(76), XDP],
  ['invalid-context-access', 'xdp/devmap', readContext(20), XDP],
  ['invalid-context-access', '`common_` fields', readContext(4), { type: 'tracepoint' }],
  ['invalid-context-access', 'no more parameters', readContext(32, 64), FENTRY],
  ['modified-pointer', 'constant index', `r2 = *(u32 *)(r1 + 0)\nr2 &= 4\nr1 += r2\n${readContext(0)}`, {}],
  ['not-a-pointer', '`data_end` is only for comparing', `${PACKET}\nr0 = *(u8 *)(r8 - 1)`, XDP],
  ['packet-out-of-bounds', 'this length is only a number', `${PACKET}\nr8 -= r7\nif r8 < 14 goto +1\nr0 = *(u8 *)(r7 + 0)`, XDP],
  ['packet-out-of-bounds', 'its bounds check failed', `${PACKET}\nr1 = r7\nr1 += 1\nif r1 <= r8 goto +1\nr0 = *(u8 *)(r7 + 0)`, XDP],
  ['packet-out-of-bounds', 'not its start', `${PACKET}\nif r7 >= r8 goto +1\nr0 = *(u8 *)(r7 + 0)`, XDP],
  ['wrong-map-type', 'bpf_ringbuf_reserve', `${KEY}r1 = map[ringbuf]\ncall bpf_map_lookup_elem`, {}],
  ['wrong-map-type', 'from user space', `${KEY}r1 = map[sockets]\ncall bpf_map_delete_elem`, { type: 'kprobe', maps: { sockets: { type: 'sockmap', key: 'u32', value: 'u32' } } }],
  ['argument-type', 'per-CPU kernel variable', 'r1 = 8\ncall bpf_this_cpu_ptr', {}],
  ['argument-type', 'the record that bpf_ringbuf_reserve returned', 'r1 = r10\nr2 = 0\ncall bpf_ringbuf_submit', {}],
  ['argument-type', 'A cast or a copy is not enough', `${stackPointer('r1', -8)}call bpf_task_acquire`, FENTRY],
  ['argument-type', 'bpf_probe_read_kernel', 'r2 = r1\nr1 = map[ringbuf]\nr3 = 8\nr4 = 0\ncall bpf_ringbuf_output', { type: 'tracepoint' }],
  ['invalid-dynptr', 'only through its own functions', `${DYNPTR}\nr0 = *(u32 *)(r10 - 16)`, {}],
  ['pointer-arithmetic', 'Add a negative number', 'r1 = r10\nr1 -= 8', {}],
  ['pointer-arithmetic', 'subtracted from a number', 'r0 = 1\nr0 -= r1', {}],
  ['out-of-bounds', 'far outside', 'r1 = r10\nr1 += 0x1fffffff\nr1 += 0x1fffffff', {}],
  ['out-of-bounds', 'Check the index', `${lookup('buffers')}${EXIT_IF_NULL}r1 = *(u8 *)(r0 + 0)\nr0 += r1\nr0 = *(u8 *)(r0 + 0)`, {}],
  ['unbounded-index', 'does not know its exact value', 'r2 = 20\n*(u32 *)(r10 - 4) = r2\n*(u32 *)(r10 - 8) = r2\nr2 = *(u64 *)(r10 - 8)\nr1 = r10\nr1 += r2', {}],
  ['uninitialized-register', 'A program gets one argument', 'r0 = r3', {}],
  ['uninitialized-register', 'this packet load leaves', 'r6 = r1\nr0 = *(u8 *)skb[0]\nr0 = r1', {}],
  ['attach-not-allowed', 'CONFIG_FUNCTION_ERROR_INJECTION', 'r0 = 0', { ...FENTRY, attachTo: '__x64_sys_getpgid', sleepable: true }],
])('%s says "%s"', (code, words, source, settings) => {
  const diagnostic = diagnoseAssembly(`${source}${RETURN_0}`, settings);
  expect(renderDiagnostic(diagnostic).replace(/\s+/g, ' ')).toContain(words);
  expect(diagnostic.code).toBe(code);
});
