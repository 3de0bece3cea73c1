import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';

const jumpOver = (count, instruction) =>
  verifyAssembly(`
    call bpf_get_prandom_u32
    r1 = r0
    if r0 == 0 goto out
    ${instruction}
    ${'r0 = 0\n'.repeat(count)}
  out:
    exit
  `);

test('the longest jump is accepted when nothing inside it grows', () => {
  expect(jumpOver(32766, 'r0 += r1')).toBeAccepted();
});

test('a jump that a rewrite may push past 16 bits gets no verdict', () => {
  expect(jumpOver(32766, 'r0 /= r1')).toMatchObject({
    verdict: 'unsupported',
    feature: expect.stringContaining('insn 2'),
  });
  expect(jumpOver(32000, 'r0 /= r1')).toBeAccepted();
});

test('a context that is plain memory needs no rewrite', () => {
  const source = `
    r2 = *(u32 *)(r1 + 0)
    r0 = 0
    if r2 == 0 goto out
    ${'r2 = *(u32 *)(r1 + 0)\n'.repeat(2000)}
  out:
    exit
  `;
  expect(verifyAssembly(source, { type: 'raw_tracepoint' })).toBeAccepted();
});
