import { EXIT_IF_NULL, stackPointer } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { verifier } from './support.js';

const verify = verifier();
const [FIRST, SECOND] = [-16, -32];

const fromPacket = (kind = 'skb') => `
  r9 = r1
  r2 = 0
  ${stackPointer('r3', FIRST)}
  call bpf_dynptr_from_${kind}
`;
const slice = (kfunc, at = FIRST, size = 'r4 = 8') => `
  ${size}
  ${stackPointer('r1', at)}
  r2 = 0
  r3 = 0
  call ${kfunc}
`;
const READ = `${slice('bpf_dynptr_slice')} ${EXIT_IF_NULL}`;
const WRITE = `${slice('bpf_dynptr_slice_rdwr')} ${EXIT_IF_NULL}`;
const RESERVE = `
  r1 = map[ringbuf]
  r2 = 8
  r3 = 0
  ${stackPointer('r4', FIRST)}
  call bpf_ringbuf_reserve_dynptr
`;
const submit = (at) => `${stackPointer('r1', at)} r2 = 0\ncall bpf_ringbuf_submit_dynptr\n`;
const size = (at) => `${stackPointer('r1', at)} call bpf_dynptr_size\n`;
const CLONE = `${stackPointer('r1', FIRST)} ${stackPointer('r2', SECOND)} call bpf_dynptr_clone\n`;

describe('slices', () => {
  test.each([
    ['skb', 'sched_cls'],
    ['xdp', 'xdp'],
  ])('of an %s dynptr can be written', (kind, type) => {
    expect(verify(`${fromPacket(kind)} ${WRITE} *(u64 *)(r0 + 0) = 1`, { type })).toBeAccepted();
  });

  test('have the size that was asked for', () => {
    expect(verify(`${fromPacket()} ${READ} r0 = *(u8 *)(r0 + 7)`)).toBeAccepted();
    expect(verify(`${fromPacket()} ${READ} r0 = *(u8 *)(r0 + 8)`)).toBeRejected(
      'invalid access to memory, mem_size=8 off=8 size=1',
    );
  });

  test('need a constant size', () => {
    const result = verify(fromPacket() + slice('bpf_dynptr_slice', FIRST, 'r4 = *(u32 *)(r9 + 0)'));
    expect(result).toBeRejected('R4 must be a known constant');
  });

  test('may be NULL', () => {
    expect(verify(`${fromPacket()} ${slice('bpf_dynptr_slice')} r0 = *(u8 *)(r0 + 0)`)).toBeRejected(
      "R0 invalid mem access 'rdonly_mem_or_null'",
    );
  });

  test('are read-only unless asked otherwise', () => {
    expect(verify(`${fromPacket()} ${READ} *(u8 *)(r0 + 0) = 1`)).toBeRejected(
      'R0 cannot write into rdonly_mem',
    );
  });

  test('are writable only where packets are', () => {
    expect(verify(fromPacket() + WRITE, { type: 'cgroup_skb' })).toBeRejected({ code: 'slice-not-writable' });
  });

  test('end when the packet may move', () => {
    const result = verify(`
      ${fromPacket()} ${READ}
      r6 = r0
      r1 = r9
      r2 = 0
      call bpf_skb_pull_data
      r0 = *(u8 *)(r6 + 0)
    `);
    expect(result).toBeRejected("R6 invalid mem access 'scalar'");
  });
});

describe('a dynptr argument', () => {
  test('must be initialised', () => {
    expect(verify(size(FIRST))).toBeRejected('Expected an initialized dynptr as arg #0');
  });

  test('must be on the stack', () => {
    expect(verify('r1 = map[data][0]+0\ncall bpf_dynptr_size')).toBeRejected({ code: 'dynptr-not-on-stack' });
  });

  test('is lost when it is overwritten', () => {
    expect(verify(`${fromPacket()} *(u8 *)(r10 - 9) = 0 ${size(FIRST)}`)).toBeRejected(
      'Expected an initialized dynptr',
    );
  });

  test('of a global function can be read but not replaced', () => {
    const calling = (body) =>
      verify(
        `${fromPacket()} ${stackPointer('r1', FIRST)} call use`,
        { functions: { use: ['bpf_dynptr *'] }, structs: { bpf_dynptr: { opaque: 'u64[2]' } } },
        `use:\n${body}\nexit`,
      );
    expect(calling('call bpf_dynptr_size')).toBeAccepted();
    expect(calling('r2 = r1\ncall bpf_dynptr_clone')).toBeRejected({ code: 'dynptr-overwrites-const' });
  });
});

describe('a clone', () => {
  test('can end the reservation that it shares', () => {
    expect(verify(RESERVE + CLONE + submit(SECOND))).toBeAccepted();
  });

  test('ends with the original', () => {
    expect(verify(RESERVE + CLONE + submit(FIRST) + size(SECOND))).toBeRejected(
      'Expected an initialized dynptr',
    );
  });

  test('keeps the kind of the original', () => {
    expect(verify(fromPacket() + CLONE, { log: 2 }).log).toContain('fp-32=dynptr_skb(id=2');
  });
});
