import { verifyAssembly } from '@drybpf/test-kit';
import { ProgramFlag } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { EVERY_STATE, PACKET, UNPRIVILEGED, XDP } from '../snippets.js';

const STRICT = { flags: ProgramFlag.strictAlignment };

const CONTRADICTION = `
  call bpf_get_prandom_u32
  r0 &= 1
  if r0 < r0 goto +0
  exit
`;

test('a map value may be accessed at any alignment', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+0
    r0 = *(u32 *)(r1 + 1)
    exit
  `);
  expect(result).toBeAccepted();
});

test('strict alignment forbids that', () => {
  const result = verifyAssembly(
    `
      r1 = map[data][0]+0
      r0 = *(u32 *)(r1 + 1)
      exit
    `,
    STRICT,
  );
  expect(result).toBeRejected({
    code: 'misaligned-access',
    errno: 'EACCES',
    message: 'misaligned value access off 0+0+1 size 4',
  });
});

test('any alignment outranks strict alignment', () => {
  const result = verifyAssembly(
    `
      r1 = map[data][0]+0
      r0 = *(u32 *)(r1 + 1)
      exit
    `,
    { flags: ProgramFlag.strictAlignment | ProgramFlag.anyAlignment },
  );
  expect(result).toBeAccepted();
});

test('the stack is aligned whatever the flags', () => {
  const result = verifyAssembly(
    `
      *(u32 *)(r10 - 7) = 0
      r0 = 0
      exit
    `,
    { flags: ProgramFlag.anyAlignment },
  );
  expect(result).toBeRejected({
    code: 'misaligned-access',
    errno: 'EACCES',
    message: 'misaligned stack access off 0+0+-7 size 4',
  });
});

test('a packet starts two bytes off alignment', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 > r3 goto done
      r0 = *(u32 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    { ...XDP, ...STRICT },
  );
  expect(result).toBeRejected({
    code: 'misaligned-access',
    errno: 'EACCES',
    message: 'misaligned packet access off 2+0+0+0 size 4',
  });
});

test('so its third byte is aligned', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 > r3 goto done
      r0 = *(u32 *)(r2 + 2)
    done:
      r0 = 0
      exit
    `,
    { ...XDP, ...STRICT },
  );
  expect(result).toBeAccepted();
});

test('state frequency makes a checkpoint at every prune point', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      goto +0
      goto +0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 4 insns (limit 1000000) max_states_per_insn 0 total_states 2 peak_states 2 mark_read 2',
  );
});

test('state frequency needs CAP_BPF', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      goto +0
      goto +0
      exit
    `,
    { ...EVERY_STATE, ...UNPRIVILEGED },
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 4 insns (limit 1000000) max_states_per_insn 0 total_states 0 peak_states 0 mark_read 0',
  );
});

test('bounds that contradict each other are dropped', () => {
  const result = verifyAssembly(
    `
      ${CONTRADICTION}
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /VIOLATION/)).toEqual([
    'REG INVARIANTS VIOLATION (true_reg1): range bounds violation u64=[0x0, 0x1] s64=[0x0, 0x1] u32=[0x1, 0x0] s32=[0x0, 0x1] var_off=(0x0, 0x1)',
  ]);
});

test('with the invariants flag they reject the program', () => {
  const result = verifyAssembly(
    `
      ${CONTRADICTION}
    `,
    { flags: ProgramFlag.testRegisterInvariants },
  );
  expect(result).toBeRejected({
    code: 'register-invariants',
    errno: 'EFAULT',
    message:
      'REG INVARIANTS VIOLATION (true_reg1): range bounds violation u64=[0x0, 0x1] s64=[0x0, 0x1] u32=[0x1, 0x0] s32=[0x0, 0x1] var_off=(0x0, 0x1)',
  });
});

test('an unknown flag is refused', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      exit
    `,
    { flags: 1 << 20 },
  );
  expect(result).toBeRejected({ code: 'invalid-load-request', errno: 'EINVAL' });
});

test('a register that is compared with itself is checked as each operand', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      if w0 > 1 goto +1
      r0 s>>= 63
      r0 &= 8
      if r0 >= r0 goto +0
      exit
    `,
    { ...UNPRIVILEGED, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.log).toMatch(
    /\(false_reg1\): range bounds violation .*\n.*\(false_reg2\): const tnum out of sync/,
  );
});
