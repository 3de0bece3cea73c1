import { kernel } from '@drybpf/test-kit';
import { ProgramFlag } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { verify } from './support.js';

const load = (to, bits, from) => `${to} = load_acquire((u${bits} *)(${from}))`;
const store = (bits, to, from) => `store_release((u${bits} *)(${to}), ${from})`;
const PACKET = 'r2 = *(u32 *)(r1 + 76); r3 = *(u32 *)(r1 + 80); r4 = r2; r4 += 8; if r4 > r3 goto +1';

test.each([8, 16, 32, 64])('%i bits keep their value through the stack', (bits) => {
  const source = `r1 = 5; ${store(bits, 'r10 - 8', 'r1')}; ${load('r2', bits, 'r10 - 8')}; if r2 == 5 goto +1; r0 = r9`;
  expect(verify(source)).toBeAccepted();
  expect(verify(source, { kernel })).toBeRejected(
    bits < 32 ? 'unknown opcode' : 'BPF_ATOMIC uses invalid atomic opcode 110',
  );
});

test('a pointer may be spilled and filled with them', () => {
  const source = `${store(64, 'r10 - 8', 'r1')}; ${load('r2', 64, 'r10 - 8')}; r0 = *(u32 *)(r2 + 0)`;
  expect(verify(source)).toBeAccepted();
});

test('precision is traced back through both', () => {
  const source = `
    call bpf_get_prandom_u32; r1 = -8; if r0 == 0 goto +2; r1 = -8; goto +1; r1 = 8
    ${store(64, 'r10 - 16', 'r1')}; goto +0; ${load('r2', 64, 'r10 - 16')}
    r3 = r10; r3 += r2; *(u64 *)(r3 + 0) = 0`;
  const options = { flags: ProgramFlag.testStateFrequency };
  expect(verify(source, options)).toBeRejected('invalid write to stack R3 off=8');
  expect(verify(source.replace('r1 = 8', 'r1 = -24'), options)).toBeAccepted();
});

test.each([
  [load('r0', 64, 'r2 + 0'), 'R2 !read_ok'],
  [store(64, 'r10 - 8', 'r2'), 'R2 !read_ok'],
  [`r1 = 0; ${load('r0', 64, 'r1 + 0')}`, "R1 invalid mem access 'scalar'"],
  [load('r0', 32, 'r10 - 5'), 'misaligned stack access off'],
  [`r0 = 0; ${store(32, 'r10 - 5', 'r0')}`, 'misaligned stack access off'],
  [load('r0', 8, 'r1 + 0'), 'BPF_ATOMIC loads from R1 ctx is not allowed'],
  [load('r1', 32, 'r1 + 0'), 'BPF_ATOMIC loads from R1 ctx is not allowed'],
  [`r0 = 0; ${store(8, 'r1 + 48', 'r0')}`, 'BPF_ATOMIC stores into R1 ctx is not allowed'],
  [`${PACKET}; ${load('r0', 8, 'r2 + 0')}`, 'BPF_ATOMIC loads from R2 pkt is not allowed'],
  [`r0 = 0; ${PACKET}; ${store(8, 'r2 + 0', 'r0')}`, 'BPF_ATOMIC stores into R2 pkt is not allowed'],
  ['r0 = 0; lock *(u8 *)(r10 - 8) += r0', 'invalid atomic operand size'],
])('%s is rejected', (source, message) => {
  expect(verify(source, { flags: ProgramFlag.anyAlignment })).toBeRejected(message);
});
