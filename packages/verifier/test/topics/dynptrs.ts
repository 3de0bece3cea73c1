import { EXIT_IF_NULL, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';

const LOCAL = `
  r1 = map[data][0]+0
  r2 = 8
  r3 = 0
  ${stackPointer('r4', -16)}
  call bpf_dynptr_from_mem
`;

const SLICE = `
  ${stackPointer('r1', -16)}
  r2 = 0
  r3 = 8
  call bpf_dynptr_data
`;

test('a dynptr takes two slots and gives slices', () => {
  const result = verifyAssembly(
    `
      ${LOCAL}
      ${SLICE}
      ${EXIT_IF_NULL}
      *(u64 *)(r0 + 0) = 0
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /^7: R/)).toEqual(['7: R0_w=scalar() fp-16_w=dynptr_local(id=1,dynptr_id=1)']);
});

test('a dynptr must be made before it is used', () => {
  const result = verifyAssembly(`
    ${SLICE}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'dynptr-uninitialized',
    errno: 'EINVAL',
    message: 'Expected an initialized dynptr as arg #0',
  });
});

test('a dynptr is aligned to a slot', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+0
    r2 = 8
    r3 = 0
    ${stackPointer('r4', -20)}
    call bpf_dynptr_from_mem
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'dynptr-misplaced',
    errno: 'EINVAL',
    message: 'Dynptr has to be an uninitialized dynptr',
  });
});

test('a dynptr cannot be read as data', () => {
  const result = verifyAssembly(`
    ${LOCAL}
    r0 = *(u64 *)(r10 - 16)
    exit
  `);
  expect(result).toBeRejected({
    code: 'unreadable-stack',
    errno: 'EACCES',
    message: 'invalid read from stack off -16+0 size 8',
  });
});

test('a write to either slot ends the dynptr', () => {
  const result = verifyAssembly(`
    ${LOCAL}
    *(u8 *)(r10 - 1) = 0
    ${SLICE}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'dynptr-uninitialized',
    errno: 'EINVAL',
    message: 'Expected an initialized dynptr as arg #0',
  });
});

test("a helper cannot fill a dynptr's slots", () => {
  const result = verifyAssembly(`
    ${LOCAL}
    ${stackPointer('r1', -16)}
    r2 = 8
    r3 = 0
    call bpf_probe_read_kernel
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'dynptr-overwrite',
    errno: 'EACCES',
    message: 'potential write to dynptr at off=-16 disallowed',
  });
});

test('a dynptr that holds a reference cannot be overwritten', () => {
  const result = verifyAssembly(`
    r1 = map[ringbuf]
    r2 = 8
    r3 = 0
    ${stackPointer('r4', -16)}
    call bpf_ringbuf_reserve_dynptr
    *(u8 *)(r10 - 1) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'referenced-dynptr-overwrite',
    errno: 'EINVAL',
    message: 'cannot overwrite referenced dynptr',
  });
});
