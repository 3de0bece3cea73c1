import { kernel, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { UNPRIVILEGED } from '../snippets.js';

function lines(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join('\n');
}

function systemCalls(count: number) {
  const names = [];
  for (let id = 1; names.length < count; id++) {
    if (kernel.vmlinux.kindOf(id) !== 'func') continue;
    const { name } = kernel.vmlinux.type(id);
    if (name.startsWith('__x64_sys_')) names.push(name);
  }
  return names;
}

const SYSTEM_CALLS = systemCalls(257);

const MAPS = { maps: Object.fromEntries(Array.from({ length: 65 }, (_, index) => [`m${index}`, {}])) };

/** Takes 999,001 instructions. */
const TURNS = `
  r6 = 0
again:
  ${'r2 = r1\n'.repeat(998)}
  r6 += 1
  if r6 < 999 goto again
`;

test('a million instructions may be processed', () => {
  const result = verifyAssembly(`
    ${TURNS}
    ${'r0 = 0\n'.repeat(998)}
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(1000000);
});

test('one more instruction may not be processed', () => {
  const result = verifyAssembly(`
    ${TURNS}
    ${'r0 = 0\n'.repeat(999)}
    exit
  `);
  expect(result).toBeRejected({
    code: 'too-complex',
    errno: 'E2BIG',
    message: 'BPF program is too large. Processed 1000001 insn',
  });
});

test('8192 branches may be pending', () => {
  const result = verifyAssembly(`
    r6 = 0
  again:
    call bpf_get_prandom_u32
    if r0 == 0 goto done
    r6 += 1
    if r6 < 8192 goto again
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 40963 insns (limit 1000000) max_states_per_insn 4 total_states 1231 peak_states 1231 mark_read 1',
  );
});

test('8193 branches may not be pending', () => {
  const result = verifyAssembly(`
    r6 = 0
  again:
    call bpf_get_prandom_u32
    if r0 == 0 goto done
    r6 += 1
    if r6 < 8193 goto again
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'too-many-branches',
    errno: 'E2BIG',
    message: 'The sequence of 8193 jumps is too complex.',
  });
});

test('a program may use 64 maps', () => {
  const result = verifyAssembly(
    `
      ${lines(64, (i) => `r1 = map[m${i}]`)}
      r0 = 0
      exit
    `,
    MAPS,
  );
  expect(result).toBeAccepted();
});

test('a program may not use 65 maps', () => {
  const result = verifyAssembly(
    `
      ${lines(65, (i) => `r1 = map[m${i}]`)}
      r0 = 0
      exit
    `,
    MAPS,
  );
  expect(result).toBeRejected({
    code: 'too-many-maps',
    errno: 'E2BIG',
    message: 'The total number of maps per program has reached the limit of 64',
  });
});

test('a program may have 256 functions', () => {
  const result = verifyAssembly(`
    ${lines(255, (i) => `call f${i}`)}
    exit
    ${lines(255, (i) => `f${i}:\nr0 = 0\nexit`)}
  `);
  expect(result).toBeAccepted();
});

test('a program may not have 257 functions', () => {
  const result = verifyAssembly(`
    ${lines(256, (i) => `call f${i}`)}
    exit
    ${lines(256, (i) => `f${i}:\nr0 = 0\nexit`)}
  `);
  expect(result).toBeRejected({
    code: 'too-many-functions',
    errno: 'E2BIG',
    message: 'too many subprograms',
  });
});

test('a program may not call 257 different kernel functions', () => {
  const result = verifyAssembly(`
    ${lines(257, (i) => `call ${SYSTEM_CALLS[i]}`)}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'too-many-kfuncs',
    errno: 'E2BIG',
    message: 'too many different kernel function calls',
  });
});

test('an unprivileged program may have 4096 instructions', () => {
  const result = verifyAssembly(
    `
      ${'r0 = 0\n'.repeat(4095)}
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeAccepted();
});

test('an unprivileged program may not have 4097 instructions', () => {
  const result = verifyAssembly(
    `
      ${'r0 = 0\n'.repeat(4096)}
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({ code: 'program-length', errno: 'E2BIG' });
});
