import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf, traceOf } from '../results.js';

test('a constant divisor may not be zero', () => {
  const result = verifyAssembly(`
    r0 = 1
    r0 /= 0
    exit
  `);
  expect(result).toBeRejected({ code: 'division-by-zero', errno: 'EINVAL', message: 'div by zero' });
});

test('a constant modulus may not be zero', () => {
  const result = verifyAssembly(`
    r0 = 1
    w0 %= 0
    exit
  `);
  expect(result).toBeRejected({ code: 'division-by-zero', errno: 'EINVAL', message: 'div by zero' });
});

test('a divisor in a register may be zero, and the result is unknown', () => {
  const result = verifyAssembly(
    `
      r0 = 1
      r1 = 0
      r0 /= r1
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /; R0_w=scalar/)).toEqual([
    '2: (3f) r0 /= r1                      ; R0_w=scalar() R1_w=0',
  ]);
});

test('a 64-bit shift is by less than 64', () => {
  const result = verifyAssembly(`
    r0 = 1
    r0 <<= 64
    exit
  `);
  expect(result).toBeRejected({ code: 'invalid-shift', errno: 'EINVAL', message: 'invalid shift 64' });
});

test('a 32-bit shift is by less than 32', () => {
  const result = verifyAssembly(`
    r0 = 1
    w0 s>>= 32
    exit
  `);
  expect(result).toBeRejected({ code: 'invalid-shift', errno: 'EINVAL', message: 'invalid shift 32' });
});

test('arithmetic keeps bounds and known bits', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 15
      r0 <<= 2
      r0 |= 1
      r0 -= 8
      w0 = w0
      r0 = (s8)r0
      r0 = -r0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toMatchInlineSnapshot(`
    [
      "func#0 @0",
      "0: R1=ctx() R10=fp0",
      "0: (85) call bpf_get_prandom_u32#7    ; R0_w=scalar()",
      "1: (57) r0 &= 15                      ; R0_w=scalar(smin=smin32=0,smax=umax=smax32=umax32=15,var_off=(0x0; 0xf))",
      "2: (67) r0 <<= 2                      ; R0_w=scalar(smin=smin32=0,smax=umax=smax32=umax32=60,var_off=(0x0; 0x3c))",
      "3: (47) r0 |= 1                       ; R0_w=scalar(smin=umin=smin32=umin32=1,smax=umax=smax32=umax32=61,var_off=(0x1; 0x3c))",
      "4: (17) r0 -= 8                       ; R0_w=scalar(smin=smin32=-7,smax=smax32=53,umin=umin32=1,umax=0xfffffffffffffffd,umax32=0xfffffffd,var_off=(0x1; 0xfffffffffffffffc))",
      "5: (bc) w0 = w0                       ; R0_w=scalar(smin=umin=umin32=1,smax=umax=umax32=0xfffffffd,smin32=-7,smax32=53,var_off=(0x1; 0xfffffffc))",
      "6: (bf) r0 = (s8)r0                   ; R0_w=scalar(smin=smin32=-128,smax=smax32=127)",
      "7: (87) r0 = -r0                      ; R0_w=scalar()",
      "8: (95) exit",
    ]
  `);
});

test('jumps narrow signed, unsigned and 32-bit bounds apart', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      if w0 > 100 goto done
      if r0 s< 0 goto done
      if r0 > 50 goto done
      if w0 s< 10 goto done
      if r0 & 1 goto done
      r0 += 0
    done:
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /if .*scalar/)).toEqual([
    '1: (26) if w0 > 0x64 goto pc+5        ; R0_w=scalar(smax=0x7fffffff00000064,umax=0xffffffff00000064,smin32=0,smax32=umax32=100,var_off=(0x0; 0xffffffff0000007f))',
    '2: (c5) if r0 s< 0x0 goto pc+4        ; R0_w=scalar(smin=smin32=0,smax=umax=0x7fffffff00000064,smax32=umax32=100,var_off=(0x0; 0x7fffffff0000007f))',
    '3: (25) if r0 > 0x32 goto pc+3        ; R0_w=scalar(smin=smin32=0,smax=umax=smax32=umax32=50,var_off=(0x0; 0x3f))',
    '4: (c6) if w0 s< 0xa goto pc+2        ; R0_w=scalar(smin=umin=smin32=umin32=10,smax=umax=smax32=umax32=50,var_off=(0x0; 0x3f))',
    '5: (45) if r0 & 0x1 goto pc+1         ; R0_w=scalar(smin=smin32=0,smax=umax=smax32=umax32=62,var_off=(0x0; 0x3e))',
  ]);
});

test('a known bit decides a jump', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 |= 4
    if r0 & 4 goto done
    r0 = *(u64 *)(r5 + 0)
  done:
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(4);
});

test('a 32-bit comparison says nothing of the upper half', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r1 = map[data][0]+0
    if w0 > 8 goto done
    r1 += r0
    *(u8 *)(r1 + 0) = 0
  done:
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-offset',
    errno: 'EINVAL',
    message: 'math between map_value pointer and register with unbounded min value is not allowed',
  });
});

test('a value of 0 or -1 is followed as two cases when it masks a constant', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 s>>= 63
      r0 &= 8
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(6);
  expect(linesOf(result, /r0 &= 8/)).toEqual([
    '2: (57) r0 &= 8                       ; R0_w=8',
    '2: (57) r0 &= 8                       ; R0_w=0',
  ]);
});

test('a load is as wide as its size, with or without sign', () => {
  const result = verifyAssembly(
    `
      r1 = map[data][0]+0
      r2 = *(u8 *)(r1 + 0)
      r2 = *(s16 *)(r1 + 0)
      r2 = *(u32 *)(r1 + 0)
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r2 =/)).toEqual([
    '2: (71) r2 = *(u8 *)(r1 +0)           ; R1_w=map_value(map=data,ks=4,vs=64) R2_w=scalar(smin=smin32=0,smax=umax=smax32=umax32=255,var_off=(0x0; 0xff))',
    '3: (89) r2 = *(s16 *)(r1 +0)          ; R1_w=map_value(map=data,ks=4,vs=64) R2_w=scalar(smin=smin32=-32768,smax=smax32=32767)',
    '4: (61) r2 = *(u32 *)(r1 +0)          ; R1_w=map_value(map=data,ks=4,vs=64) R2_w=scalar(smin=0,smax=umax=0xffffffff,var_off=(0x0; 0xffffffff))',
  ]);
});
