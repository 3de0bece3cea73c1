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
