import { EXIT_IF_NULL, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { EVERY_STATE, loop, RESERVE, submit, TC } from '../snippets.js';

test('a reference may be released on the side where it exists', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${EXIT_IF_NULL}
    ${submit('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a reference must be released', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreleased-reference',
    errno: 'EINVAL',
    message: 'Unreleased reference id=2 alloc_insn=4',
  });
});

test('every lost reference is listed', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${RESERVE}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreleased-reference',
    errno: 'EINVAL',
    message: 'Unreleased reference id=2 alloc_insn=4\nUnreleased reference id=4 alloc_insn=9',
  });
});

test('a release ends every copy', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${EXIT_IF_NULL}
    r6 = r0
    ${submit('r0')}
    *(u8 *)(r6 + 0) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R6 invalid mem access 'scalar'",
  });
});

test('a reference is released once', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${EXIT_IF_NULL}
    r6 = r0
    ${submit('r0')}
    ${submit('r6')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'argument-type',
    errno: 'EACCES',
    message: 'R1 type=scalar expected=ringbuf_mem',
  });
});

test('a reference is released at its start', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${EXIT_IF_NULL}
    r0 += 4
    ${submit('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'release-with-offset',
    errno: 'EINVAL',
    message: 'R1 must have zero offset when passed to release func or trusted arg to kfunc',
  });
});

test('only an acquired pointer can be released', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 168)
      if r1 == 0 goto done
      call bpf_sk_release
    done:
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'release-unreferenced',
    errno: 'EINVAL',
    message: 'R1 must be referenced when passed to release function',
  });
});

test('acquired memory has its size', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${EXIT_IF_NULL}
    *(u8 *)(r0 + 8) = 0
    ${submit('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to memory, mem_size=8 off=8 size=1\nR0 min value is outside of the allowed memory range',
  });
});

test('a function may hand a reference to its caller', () => {
  const result = verifyAssembly(`
    call reserve
    ${EXIT_IF_NULL}
    ${submit('r0')}
    r0 = 0
    exit
  reserve:
    ${RESERVE}
    exit
  `);
  expect(result).toBeAccepted();
});

test('a callback must release what it acquires', () => {
  const result = verifyAssembly(`
    r3 = 0
    ${loop(1, 'reserve')}
    exit
  reserve:
    ${RESERVE}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreleased-reference',
    errno: 'EINVAL',
    message: 'Unreleased reference id=2 alloc_insn=11',
  });
});

test('a callback cannot release what its caller holds', () => {
  const result = verifyAssembly(`
    ${RESERVE}
    ${EXIT_IF_NULL}
    *(u64 *)(r10 - 8) = r0
    r3 = r10
    ${loop(1, 'release')}
    r6 = *(u64 *)(r10 - 8)
    ${submit('r6')}
    r0 = 0
    exit
  release:
    r6 = *(u64 *)(r2 - 8)
    ${submit('r6')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'release-not-held',
    errno: 'EINVAL',
    message: 'func bpf_ringbuf_submit#132 reference has not been acquired before',
  });
});

test('a helper takes at most one referenced argument', () => {
  const result = verifyAssembly(
    `
      ${RESERVE}
      ${EXIT_IF_NULL}
      r1 = r0
      r2 = 4
      r3 = r0
      r4 = 4
      r5 = 0
      call bpf_csum_diff
      r0 = 0
      exit
    `,
    TC,
  );
  expect(result).toBeRejected({
    code: 'several-references',
    errno: 'EFAULT',
    message: 'verifier internal error: more than one arg with ref_obj_id R3 2 2',
  });
});

test('a classic load cannot run while a reference is held', () => {
  const result = verifyAssembly(`
    r6 = r1
    ${RESERVE}
    r0 = *(u8 *)skb[0]
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreleased-reference',
    errno: 'EINVAL',
    message:
      'Unreleased reference id=2 alloc_insn=5\nBPF_LD_[ABS|IND] cannot be mixed with socket references',
  });
});

test('a state that holds no reference does not cover one that does', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      if r0 == 0 goto reserve
    done:
      r0 = 0
      exit
    reserve:
      ${RESERVE}
      goto done
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'unreleased-reference',
    errno: 'EINVAL',
    message: 'Unreleased reference id=2 alloc_insn=8',
  });
});
