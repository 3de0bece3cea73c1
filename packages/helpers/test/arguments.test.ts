import { EXIT_IF_NULL } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { call, PACKET, UNPRIVILEGED, valueOf, verifyBody } from './programs.js';

const kprobe = { type: 'kprobe' };

describe('buffers', () => {
  test('a helper that fills the stack initialises it', () => {
    const read = 'r0 = *(u64 *)(r10 - 8)';
    expect(verifyBody(call('bpf_skb_load_bytes', 'ctx', 0, 'fp-8', 8) + read, UNPRIVILEGED)).toBeAccepted();
    expect(verifyBody(call('bpf_skb_load_bytes', 'ctx', 0, 'fp-8', 4) + read, UNPRIVILEGED)).toBeRejected(
      'invalid read from stack',
    );
  });

  test('only some sizes may be 0', () => {
    expect(verifyBody(call('bpf_probe_read_kernel', 'fp-8', 0, 0))).toBeAccepted();
    expect(verifyBody(call('bpf_skb_load_bytes', 'ctx', 0, 'fp-8', 0))).toBeRejected(
      'R4 invalid zero-sized read',
    );
  });

  test('an optional buffer may be NULL when its size is 0', () => {
    expect(verifyBody(call('bpf_csum_diff', 0, 0, 'fp-8', 8, 0))).toBeAccepted();
    expect(verifyBody(call('bpf_csum_diff', 0, 4, 'fp-8', 8, 0))).toBeRejected('R1 type=scalar expected=fp');
  });

  test('read-only data can be read, and not filled', () => {
    expect(verifyBody(call('bpf_trace_printk', 'map[rodata][0]+0', 9))).toBeAccepted();
    expect(verifyBody(call('bpf_probe_read_kernel', 'map[rodata][0]+0', 8, 0))).toBeRejected(
      'write into map forbidden',
    );
  });

  test('a trusted object can be read, and not filled', () => {
    const task = 'call bpf_get_current_task_btf';
    expect(verifyBody(task + call('bpf_ringbuf_output', 'map[ringbuf]', 'r0', 4, 0))).toBeAccepted();
    expect(verifyBody(task + call('bpf_probe_read_kernel', 'r0', 4, 0))).toBeRejected(
      'may write into memory',
    );
  });

  test('an integer result must be aligned', () => {
    const parse = (result) => verifyBody(call('bpf_strtol', 'map[rodata][0]+0', 8, 0, result));
    expect(parse('fp-16')).toBeAccepted();
    expect(parse('fp-12')).toBeRejected('misaligned stack access');
  });

  test('a header has a fixed size', () => {
    const check = (header) => verifyBody(call('bpf_tcp_raw_check_syncookie_ipv6', header, 'fp-20'));
    expect(check('fp-40')).toBeAccepted();
    expect(check('fp-39')).toBeRejected('off=-39 size=40');
  });

  test('a constant string is in read-only data', () => {
    expect(verifyBody(call('bpf_strncmp', 'fp-8', 8, 'map[rodata][0]+0'))).toBeAccepted();
    expect(verifyBody(call('bpf_strncmp', 'fp-8', 8, 'map[data][0]+0'))).toBeRejected('readonly map');
  });
});

describe('packets', () => {
  const read = 'r0 = *(u8 *)(r6 + 0)';

  test('only some helpers take packet data', () => {
    expect(verifyBody(PACKET + call('bpf_csum_diff', 'r6', 8, 0, 0, 0))).toBeAccepted();
    expect(verifyBody(PACKET + call('bpf_trace_printk', 'r6', 8))).toBeRejected(
      'helper access to the packet',
    );
  });

  test('a helper that may move the data invalidates the pointers to it', () => {
    expect(verifyBody(PACKET + call('bpf_set_hash', 'ctx', 0) + read)).toBeAccepted();
    expect(verifyBody(PACKET + call('bpf_skb_pull_data', 'ctx', 0) + read)).toBeRejected(
      "R6 invalid mem access 'scalar'",
    );
  });

  test("so does a write through a dynptr, if it is the packet's", () => {
    const write = call('bpf_dynptr_write', 'fp-16', 0, 'fp-24', 8, 0) + read;
    expect(
      verifyBody(PACKET + call('bpf_dynptr_from_mem', 'map[data][0]+0', 8, 0, 'fp-16') + write),
    ).toBeAccepted();
    expect(verifyBody(PACKET + call('bpf_dynptr_from_skb', 'ctx', 0, 'fp-16') + write)).toBeRejected(
      "R6 invalid mem access 'scalar'",
    );
  });
});

describe('results', () => {
  test('the length of a string is at most the size of its buffer', () => {
    const terminate = (size) => `
      ${call('bpf_probe_read_kernel_str', 'map[data][0]+0', size, 0)}
      if r0 s< 0 goto +4
      r1 = map[data][0]+0
      r1 += r0
      *(u8 *)(r1 + 0) = 0
    `;
    expect(verifyBody(terminate(63))).toBeAccepted();
    expect(verifyBody(terminate(64))).toBeRejected('R1 max value is outside of the allowed memory range');
  });

  test("a CPU's number is below the number of CPUs", () => {
    expect(
      verifyBody('call bpf_get_smp_processor_id\nr1 = map[data][0]+0\nr1 += r0\nr0 = *(u8 *)(r1 + 0)'),
    ).toBeAccepted();
  });

  test('an object must be of the type that the helper takes', () => {
    const registers = `call bpf_get_current_task_btf${call('bpf_task_pt_regs', 'r0')}`;
    expect(verifyBody(registers)).toBeAccepted();
    expect(verifyBody(registers + call('bpf_task_pt_regs', 'r0'))).toBeRejected(
      'R1 is of type pt_regs but task_struct is expected',
    );
  });

  test("a CPU's copy of a struct is an object, and that of an integer is read-only memory", () => {
    const copy = (variable) => call('bpf_this_cpu_ptr', `var[${variable}]`);
    expect(verifyBody(`${copy('runqueues')}r0 = *(u32 *)(r0 + 0)`, kprobe)).toBeAccepted();
    expect(verifyBody(`${copy('bpf_prog_active')}r0 = *(u32 *)(r0 + 0)`, kprobe)).toBeAccepted();
    expect(verifyBody(`${copy('bpf_prog_active')}r0 = *(u64 *)(r0 + 0)`, kprobe)).toBeRejected('mem_size=4');
    expect(verifyBody(`${copy('bpf_prog_active')}*(u32 *)(r0 + 0) = 0`, kprobe)).toBeRejected(
      'cannot write into rdonly_mem',
    );
  });

  test('another CPU may have no copy', () => {
    expect(
      verifyBody(`${call('bpf_per_cpu_ptr', 'var[runqueues]', 1)}r0 = *(u32 *)(r0 + 0)`, kprobe),
    ).toBeRejected("'ptr_or_null_'");
  });
});

describe('sockets', () => {
  const found = `${call('bpf_sk_lookup_tcp', 'ctx', 'fp-16', 12, 0, 0)}${EXIT_IF_NULL}r6 = r0`;
  const useAfterRelease = (helper) => `
    ${found}
    ${call(helper, 'r6')}
    r7 = r0
    ${call('bpf_sk_release', 'r6')}
    if r7 == 0 goto +1
    r0 = *(u32 *)(r7 + 0)
  `;

  test('one that was looked up must be released', () => {
    expect(verifyBody(found + call('bpf_sk_release', 'r6'))).toBeAccepted();
    expect(verifyBody(found)).toBeRejected('Unreleased reference');
  });

  test('a cast ends with the reference, and a listener does not', () => {
    expect(verifyBody(useAfterRelease('bpf_tcp_sock'))).toBeRejected("R7 invalid mem access 'scalar'");
    expect(verifyBody(useAfterRelease('bpf_skc_to_tcp_sock'))).toBeRejected("R7 invalid mem access 'scalar'");
    expect(verifyBody(useAfterRelease('bpf_get_listener_sock'))).toBeAccepted();
  });

  test("the context's socket is not the program's to release", () => {
    expect(verifyBody(`r0 = *(u64 *)(r9 + 168)${EXIT_IF_NULL}${call('bpf_sk_release', 'r0')}`)).toBeRejected(
      'R1 must be referenced',
    );
  });
});

describe('ring buffers and dynptrs', () => {
  const reserve = (size) => `${call('bpf_ringbuf_reserve', 'map[ringbuf]', size, 0)}${EXIT_IF_NULL}r6 = r0\n`;
  const submit = call('bpf_ringbuf_submit', 'r6', 0);
  const local = call('bpf_dynptr_from_mem', 'map[data][0]+0', 8, 0, 'fp-16');
  const reserved = call('bpf_ringbuf_reserve_dynptr', 'map[ringbuf]', 8, 0, 'fp-16');
  const discard = call('bpf_ringbuf_discard_dynptr', 'fp-16', 0);

  test('a record has the constant size that was asked for', () => {
    expect(verifyBody(`${reserve(8)}*(u64 *)(r6 + 0) = 0${submit}`)).toBeAccepted();
    expect(verifyBody(`${reserve(7)}*(u64 *)(r6 + 0) = 0${submit}`)).toBeRejected('mem_size=7');
    expect(verifyBody(`call bpf_get_prandom_u32${reserve('r0')}`)).toBeRejected({
      code: 'size-not-constant',
    });
  });

  test('only a record can be submitted, and only once', () => {
    expect(verifyBody(valueOf('counters') + submit)).toBeRejected('R1 type=map_value expected=ringbuf_mem');
    expect(verifyBody(reserve(8) + submit + submit)).toBeRejected('R1 type=scalar expected=ringbuf_mem');
  });

  test('a local dynptr is over a map value', () => {
    expect(verifyBody(local + call('bpf_dynptr_read', 'fp-24', 8, 'fp-16', 0, 0))).toBeAccepted();
    expect(verifyBody(call('bpf_dynptr_from_mem', 'fp-24', 8, 0, 'fp-16'))).toBeRejected({
      code: 'dynptr-source-type',
    });
  });

  test('only a reserved dynptr can be discarded, and it must be', () => {
    expect(verifyBody(reserved + discard)).toBeAccepted();
    expect(verifyBody(reserved)).toBeRejected('Unreleased reference');
    expect(verifyBody(local + discard)).toBeRejected({ code: 'dynptr-not-acquired' });
    expect(verifyBody(reserved + discard + discard)).toBeRejected('arg 1 is an unacquired reference');
  });

  test('a slice ends with its dynptr', () => {
    const slice = `${reserved}${call('bpf_dynptr_data', 'fp-16', 0, 8)}r6 = r0`;
    const use = '\nif r6 == 0 goto +1\n*(u64 *)(r6 + 0) = 0';
    expect(verifyBody(slice + use + discard)).toBeAccepted();
    expect(verifyBody(slice + discard + use)).toBeRejected("R6 invalid mem access 'scalar'");
  });
});
