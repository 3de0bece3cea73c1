import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { EVERY_STATE, index } from '../snippets.js';

test('a bound on one copy holds for the other', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r6 = r0
    if r0 > 63 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a bound reaches a spilled copy', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    *(u64 *)(r10 - 8) = r0
    if r0 > 63 goto done
    r6 = *(u64 *)(r10 - 8)
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a bound on the second operand reaches its copies', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r6 = r0
    r1 = 63
    if r1 < r0 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a bound in a callee reaches a copy in its caller', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r6 = r0
    r1 = r0
    call fits
    if r0 == 0 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  fits:
    r0 = 0
    if r1 > 63 goto +1
    r0 = 1
    exit
  `);
  expect(result).toBeAccepted();
});

test('a copy stays linked across one addition of a constant', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 255
      r6 = r0
      r6 += 4
      if r0 > 59 goto done
      ${index('r6')}
    done:
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /^[34]: \(/)).toEqual([
    '3: (07) r6 += 4                       ; R6_w=scalar(id=1+4,smin=umin=smin32=umin32=4,smax=umax=smax32=umax32=259,var_off=(0x0; 0x1ff))',
    '4: (25) if r0 > 0x3b goto pc+4        ; R0_w=scalar(id=1,smin=smin32=0,smax=umax=smax32=umax32=59,var_off=(0x0; 0x3f))',
  ]);
});

test('the added constant counts towards the bound', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    r6 = r0
    r6 += 4
    if r0 > 60 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a second addition ends the link', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    r6 = r0
    r6 += 2
    r6 += 2
    if r0 > 8 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=259 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a 32-bit addition ends the link', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    r6 = r0
    w6 += 4
    if r0 > 8 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=259 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a subtraction ends the link', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    r0 += 4
    r6 = r0
    r6 -= 4
    if r0 > 8 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=255 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a 32-bit move links a value that fits', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    w6 = w0
    if r0 > 63 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a 32-bit move does not link a wider value', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    w6 = w0
    if r0 > 63 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-index',
    errno: 'EACCES',
    message: 'R1 unbounded memory access, make sure to bounds check any such access',
  });
});

test('a narrow spill does not link a wider value', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    *(u8 *)(r10 - 8) = r0
    if r0 > 63 goto done
    r6 = *(u8 *)(r10 - 8)
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=255 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a jump narrows six copies', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    r2 = r0
    r3 = r0
    r4 = r0
    r5 = r0
    r6 = r0
    if r0 > 63 goto done
    ${index('r6')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a seventh copy loses its link', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 255
    r2 = r0
    r3 = r0
    r4 = r0
    r5 = r0
    r6 = r0
    r7 = r0
    if r0 > 63 goto done
    ${index('r7')}
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=255 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('a state with linked copies does not cover one without', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = r0
      r6 &= 255
      call bpf_get_prandom_u32
      r7 = r0
      r7 &= 255
      call bpf_get_prandom_u32
      if r0 == 0 goto join
      r7 = r6
    join:
      if r7 > 63 goto done
      ${index('r6')}
    done:
      r0 = 0
      exit
    `,
    EVERY_STATE,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=255 size=1\nR1 max value is outside of the allowed memory range',
  });
});
