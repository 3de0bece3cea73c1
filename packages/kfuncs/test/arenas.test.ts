import { expect, test } from 'vitest';
import { verifier } from './support.js';

const verify = verifier({ type: 'syscall', sleepable: true });
const allocate = (arena = 'map[arena]') => `
  r1 = ${arena}
  r2 = 0
  r3 = 1
  r4 = -1
  r5 = 0
  call bpf_arena_alloc_pages
  r6 = r0
`;

test('pages are used through a cast, at any offset, and freed', () => {
  const result = verify(`
    ${allocate()}
    r7 = addr_space_cast(r6, 0, 1)
    *(u64 *)(r7 + 8000) = 1
    r1 = map[arena]
    r2 = r6
    r3 = 1
    call bpf_arena_free_pages
  `);
  expect(result).toBeAccepted();
});

test('without the cast, their address is a number', () => {
  expect(verify(`${allocate()} *(u64 *)(r6 + 0) = 1`)).toBeRejected("R6 invalid mem access 'scalar'");
});

test('the cast needs an arena', () => {
  expect(verify('r6 = 0\nr7 = addr_space_cast(r6, 0, 1)')).toBeRejected(
    'addr_space_cast insn can only be used in a program that has an associated arena',
  );
});

test('pages come from a map', () => {
  expect(verify(allocate('r10'))).toBeRejected("pointer in R1 isn't map pointer");
});

test('allocation may sleep', () => {
  expect(verify(allocate(), { type: 'sched_cls', sleepable: false })).toBeRejected(
    'program must be sleepable',
  );
});
