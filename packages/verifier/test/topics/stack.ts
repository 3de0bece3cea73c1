import { lookup, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf, stackDepthsOf, traceOf } from '../results.js';

test('the stack has 512 bytes', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 512) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([512]);
});

test('a write below the stack is refused', () => {
  const result = verifyAssembly(`
    *(u8 *)(r10 - 513) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid write to stack R10 off=-513 size=1',
  });
});

test('a read at the frame pointer is refused', () => {
  const result = verifyAssembly(`
    r0 = *(u8 *)(r10 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid read from stack R10 off=0 size=1',
  });
});

test('a stack access must be aligned', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 12) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'misaligned-access',
    errno: 'EACCES',
    message: 'misaligned stack access off 0+0+-12 size 8',
  });
});

test('bytes that were never written read as unknown', () => {
  const result = verifyAssembly(
    `
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r0 =/)).toEqual(['0: (79) r0 = *(u64 *)(r10 -8)         ; R0_w=scalar() R10=fp0']);
});

test('a spilled pointer is filled as it was', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = r1
      r2 = *(u64 *)(r10 - 8)
      r0 = *(u32 *)(r2 + 0)
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r2 =/)).toEqual([
    '1: (79) r2 = *(u64 *)(r10 -8)         ; R2_w=ctx() R10=fp0 fp-8_w=ctx()',
  ]);
});

test('a pointer is spilled whole', () => {
  const result = verifyAssembly(`
    *(u32 *)(r10 - 8) = r1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'partial-pointer-spill',
    errno: 'EACCES',
    message: 'invalid size of register spill',
  });
});

test('a pointer is filled whole', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = r1
    r0 = *(u32 *)(r10 - 8)
    exit
  `);
  expect(result).toBeRejected({
    code: 'partial-pointer-fill',
    errno: 'EACCES',
    message: 'invalid size of register fill',
  });
});

test('a write over part of a spilled pointer leaves a number', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = r1
    *(u8 *)(r10 - 1) = 0
    r1 = *(u64 *)(r10 - 8)
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test('narrow spills and fills keep what they can', () => {
  const result = verifyAssembly(
    `
      r1 = 0x1234
      *(u32 *)(r10 - 8) = r1
      r2 = *(u32 *)(r10 - 8)
      r2 = *(u8 *)(r10 - 8)
      r2 = *(u8 *)(r10 - 7)
      r2 = *(u64 *)(r10 - 8)
      *(u32 *)(r10 - 4) = 0
      r2 = *(u32 *)(r10 - 4)
      *(u64 *)(r10 - 16) = 0
      r2 = *(u16 *)(r10 - 12)
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toMatchInlineSnapshot(`
    [
      "func#0 @0",
      "0: R1=ctx() R10=fp0",
      "0: (b7) r1 = 4660                     ; R1_w=4660",
      "1: (63) *(u32 *)(r10 -8) = r1         ; R1_w=4660 R10=fp0 fp-8=????4660",
      "2: (61) r2 = *(u32 *)(r10 -8)         ; R2_w=4660 R10=fp0 fp-8=????4660",
      "3: (71) r2 = *(u8 *)(r10 -8)          ; R2_w=52 R10=fp0 fp-8=????4660",
      "4: (71) r2 = *(u8 *)(r10 -7)          ; R2_w=scalar(smin=smin32=0,smax=umax=smax32=umax32=255,var_off=(0x0; 0xff)) R10=fp0 fp-8=????4660",
      "5: (79) r2 = *(u64 *)(r10 -8)         ; R2_w=scalar() R10=fp0 fp-8=????4660",
      "6: (62) *(u32 *)(r10 -4) = 0          ; R10=fp0 fp-8=0000mmmm",
      "7: (61) r2 = *(u32 *)(r10 -4)         ; R2_w=0 R10=fp0 fp-8=0000mmmm",
      "8: (7a) *(u64 *)(r10 -16) = 0         ; R10=fp0 fp-16_w=0",
      "9: (69) r2 = *(u16 *)(r10 -12)        ; R2_w=0 R10=fp0 fp-16_w=0",
      "10: (b7) r0 = 0                       ; R0_w=0",
      "11: (95) exit",
    ]
  `);
});

test('a variable offset may stay inside the stack', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 24
    ${stackPointer('r1', -32)}
    r1 += r0
    *(u64 *)(r1 + 0) = 1
    r0 = *(u64 *)(r1 + 0)
    exit
  `);
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([32]);
});

test('a variable offset may not reach past the top', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 24
    ${stackPointer('r1', -24)}
    r1 += r0
    *(u64 *)(r1 + 0) = 1
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EINVAL',
    message: 'invalid variable-offset write to stack R1 var_off=(0x0; 0x18) off=-24 size=8',
  });
});

test('a variable offset may not reach past the bottom', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 24
    ${stackPointer('r1', -520)}
    r1 += r0
    r0 = *(u64 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid variable-offset read from stack R1 var_off=(0x0; 0x18) off=-520 size=8',
  });
});

test('a variable offset needs a bound', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    w0 = w0
    ${stackPointer('r1', -8)}
    r1 += r0
    *(u8 *)(r1 + 0) = 1
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-index',
    errno: 'EACCES',
    message: 'invalid unbounded variable-offset write to stack R1',
  });
});

test('a variable offset must be aligned in every case', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 12
    ${stackPointer('r1', -32)}
    r1 += r0
    *(u64 *)(r1 + 0) = 1
    exit
  `);
  expect(result).toBeRejected({
    code: 'misaligned-access',
    errno: 'EACCES',
    message: 'misaligned stack access off (0x0; 0xc)+-32+0 size 8',
  });
});

test('a write at a variable offset ends every spill in reach', () => {
  const result = verifyAssembly(`
    *(u64 *)(r10 - 8) = r1
    call bpf_get_prandom_u32
    r0 &= 8
    ${stackPointer('r1', -16)}
    r1 += r0
    *(u64 *)(r1 + 0) = 0
    r1 = *(u64 *)(r10 - 8)
    r0 = *(u32 *)(r1 + 0)
    exit
  `);
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R1 invalid mem access 'scalar'",
  });
});

test('zero written at a variable offset keeps a spilled zero', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = 0
      call bpf_get_prandom_u32
      r0 &= 7
      ${stackPointer('r1', -8)}
      r1 += r0
      *(u8 *)(r1 + 0) = 0
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r0 = \*/)).toEqual([
    '7: (79) r0 = *(u64 *)(r10 -8)         ; R0_w=0 R10=fp0 fp-8_w=0',
  ]);
});

test('a read at a variable offset of bytes that are all zero gives zero', () => {
  const result = verifyAssembly(
    `
      *(u32 *)(r10 - 4) = 0
      call bpf_get_prandom_u32
      r0 &= 3
      ${stackPointer('r1', -4)}
      r1 += r0
      r0 = *(u8 *)(r1 + 0)
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r0 = \*/)).toEqual([
    '6: (71) r0 = *(u8 *)(r1 +0)           ; R0_w=0 R1_w=fp(off=-4,smin=smin32=0,smax=umax=smax32=umax32=3,var_off=(0x0; 0x3)) fp-8=0000????',
  ]);
});

test('a helper that is given a buffer may have changed it', () => {
  const result = verifyAssembly(
    `
      ${lookup('counters')}
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r0 = \*/)).toEqual([
    '6: (79) r0 = *(u64 *)(r10 -8)         ; R0_w=scalar() R10=fp0 fp-8_w=mmmmmmmm',
  ]);
});

test("a helper's buffer must be inside the stack", () => {
  const result = verifyAssembly(`
    ${stackPointer('r2', -2)}
    r1 = map[counters]
    call bpf_map_lookup_elem
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EINVAL',
    message: 'invalid indirect access to stack R2 off=-2 size=4',
  });
});

test("a callee may write to its caller's stack", () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -8)}
      call store
      r0 = *(u64 *)(r10 - 8)
      exit
    store:
      *(u64 *)(r1 + 0) = 7
      r0 = 0
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r0 = \*/)).toEqual([
    '3: (79) r0 = *(u64 *)(r10 -8)         ; R0_w=7 R10=fp0 fp-8_w=7',
  ]);
});

test("a callee may not leave a stack pointer in its caller's stack", () => {
  const result = verifyAssembly(`
    ${stackPointer('r1', -8)}
    call store
    exit
  store:
    *(u64 *)(r1 + 0) = r10
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-pointer-escape',
    errno: 'EINVAL',
    message: 'cannot spill pointers to stack into stack frame of the caller',
  });
});

test('a callee may not return a stack pointer', () => {
  const result = verifyAssembly(`
    call callee
    r0 = 0
    exit
  callee:
    r0 = r10
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-pointer-escape',
    errno: 'EINVAL',
    message: 'cannot return stack pointer to the caller',
  });
});
