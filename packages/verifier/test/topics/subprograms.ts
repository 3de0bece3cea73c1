import { lookup, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { stackDepthsOf, traceOf } from '../results.js';
import { index } from '../snippets.js';

test("a static function is verified with its caller's values", () => {
  const result = verifyAssembly(
    `
      r1 = 3
      r6 = 1
      call double
      r0 += r6
      exit
    double:
      r0 = r1
      r0 += r1
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toMatchInlineSnapshot(`
    [
      "func#0 @0",
      "func#1 @5",
      "0: R1=ctx() R10=fp0",
      "0: (b7) r1 = 3                        ; R1_w=3",
      "1: (b7) r6 = 1                        ; R6_w=1",
      "2: (85) call pc+2",
      "caller:",
      " R6_w=1 R10=fp0",
      "callee:",
      " frame1: R1_w=3 R10=fp0",
      "5: frame1: R1_w=3 R10=fp0",
      "5: (bf) r0 = r1                       ; frame1: R0_w=3 R1_w=3",
      "6: (0f) r0 += r1                      ; frame1: R0_w=6 R1_w=3",
      "7: (95) exit",
      "returning from callee:",
      " frame1: R0_w=6 R1_w=3 R10=fp0",
      "to caller at 3:",
      " R0_w=6 R6_w=1 R10=fp0",
      "from 7 to 3: R0_w=6 R6_w=1 R10=fp0",
      "3: (0f) r0 += r6                      ; R0_w=7 R6_w=1",
      "4: (95) exit",
    ]
  `);
});

test("a function does not see its caller's r6", () => {
  const result = verifyAssembly(`
    r6 = 1
    call callee
    exit
  callee:
    r0 = r6
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R6 !read_ok' });
});

test('a function that sets no result leaves none', () => {
  const result = verifyAssembly(`
    r0 = 0
    call callee
    exit
  callee:
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R0 !read_ok' });
});

test('a static function may return a pointer', () => {
  const result = verifyAssembly(`
    call callee
    r0 = *(u8 *)(r0 + 0)
    exit
  callee:
    r0 = map[data][0]+0
    exit
  `);
  expect(result).toBeAccepted();
});

test('a static function need not fit its prototype', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      r0 = *(u32 *)(r1 + 0)
      exit
    `,
    { functions: { callee: { parameters: ['int'] } } },
  );
  expect(result).toBeAccepted();
});

test('a global function is verified once, however often it is called', () => {
  const result = verifyAssembly(
    `
      r1 = 1
      call callee
      r1 = 2
      call callee
      exit
    callee:
      r0 = r1
      exit
    `,
    { functions: { callee: ['int'] }, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toEqual([
    'func#0 @0',
    'func#1 @5',
    '0: R1=ctx() R10=fp0',
    '0: (b7) r1 = 1                        ; R1_w=1',
    '1: (85) call pc+3',
    "Func#1 ('callee') is global and assumed valid.",
    '2: R0_w=scalar()',
    '2: (b7) r1 = 2                        ; R1_w=2',
    '3: (85) call pc+1',
    "Func#1 ('callee') is global and assumed valid.",
    '4: R0_w=scalar()',
    '4: (95) exit',
    'Validating callee() func#1...',
    '5: R1=scalar() R10=fp0',
    '5: (bf) r0 = r1                       ; R0_w=scalar(id=1) R1=scalar(id=1)',
    '6: (95) exit',
    "Func#1 ('callee') is safe for any args that match its prototype",
  ]);
});

test('a global function must be safe for any number', () => {
  const result = verifyAssembly(
    `
      r1 = 1
      call callee
      exit
    callee:
      r2 = r1
      ${index('r2')}
      r0 = 0
      exit
    `,
    { functions: { callee: ['int'] } },
  );
  expect(result).toBeRejected({
    code: 'unbounded-offset',
    errno: 'EINVAL',
    message: 'math between map_value pointer and register with unbounded min value is not allowed',
  });
});

test('a global function that is never called is not verified', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      if r0 == 0 goto done
      call callee
    done:
      exit
    callee:
      r0 = r5
      exit
    `,
    { functions: { callee: [] } },
  );
  expect(result).toBeAccepted();
  expect(stackDepthsOf(result)).toEqual([0]);
});

test('a global function that only another calls is verified', () => {
  const result = verifyAssembly(
    `
      call outer
      exit
    inner:
      r0 = r5
      exit
    outer:
      call inner
      exit
    `,
    { functions: { inner: [], outer: [] } },
  );
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});

test('a number parameter takes no pointer', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    { functions: { callee: ['int'] } },
  );
  expect(result).toBeRejected({
    code: 'argument-type',
    errno: 'EINVAL',
    message: "R1 is not a scalar\nCaller passes invalid args into func#1 ('callee')",
  });
});

test("a pointer parameter is memory of its type's size", () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -8)}
      call callee
      exit
    callee:
      if r1 == 0 goto +1
      *(u64 *)(r1 + 0) = 0
      r0 = 0
      exit
    `,
    { functions: { callee: ['u64 *'] } },
  );
  expect(result).toBeAccepted();
});

test('a pointer parameter may be null', () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -8)}
      call callee
      exit
    callee:
      *(u64 *)(r1 + 0) = 0
      r0 = 0
      exit
    `,
    { functions: { callee: ['u64 *'] } },
  );
  expect(result).toBeRejected({
    code: 'unchecked-null',
    errno: 'EACCES',
    message: "R1 invalid mem access 'mem_or_null'",
  });
});

test('the caller must have that much memory', () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -4)}
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    { functions: { callee: ['u64 *'] } },
  );
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EINVAL',
    message:
      "invalid indirect access to stack R1 off=-4 size=8\nCaller passes invalid args into func#1 ('callee')",
  });
});

test('a parameter that is tagged non-null needs no check', () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -8)}
      call callee
      exit
    callee:
      *(u64 *)(r1 + 0) = 0
      r0 = 0
      exit
    `,
    { functions: { callee: ['u64 * __arg_nonnull'] } },
  );
  expect(result).toBeAccepted();
});

test('its caller must do the check', () => {
  const result = verifyAssembly(
    `
      ${lookup('counters')}
      r1 = r0
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    { functions: { callee: ['u64 * __arg_nonnull'] } },
  );
  expect(result).toBeRejected({
    code: 'unchecked-null-argument',
    errno: 'EINVAL',
    message: "arg#0 is expected to be non-NULL\nCaller passes invalid args into func#1 ('callee')",
  });
});

test('a context parameter takes only the context', () => {
  const result = verifyAssembly(
    `
      r1 = r10
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    { functions: { callee: ['void * __arg_ctx'] } },
  );
  expect(result).toBeRejected({
    code: 'argument-type',
    errno: 'EINVAL',
    message: "arg#0 expects pointer to ctx\nCaller passes invalid args into func#1 ('callee')",
  });
});

test('a pointer to void has no size', () => {
  const result = verifyAssembly(
    `
      r1 = 0
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    { functions: { callee: ['void *'] } },
  );
  expect(result).toBeRejected({
    code: 'global-function-parameter',
    errno: 'EINVAL',
    message:
      "arg#0 reference type('UNKNOWN ') size cannot be determined: -22\nCaller passes invalid args into func#1 ('callee')",
  });
});

test('a global function is declared to return a number', () => {
  const result = verifyAssembly(
    `
      call callee
      r0 = 0
      exit
    callee:
      r0 = 0
      exit
    `,
    { functions: { callee: { returns: 'void', global: true } } },
  );
  expect(result).toBeRejected({
    code: 'global-function-signature',
    errno: 'EINVAL',
    message:
      "Global function callee() doesn't return scalar. Only those are supported.\nCaller passes invalid args into func#1 ('callee')",
  });
});

test('a global function returns a number', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      r0 = r10
      exit
    `,
    { functions: { callee: [] } },
  );
  expect(result).toBeRejected({
    code: 'return-pointer',
    errno: 'EINVAL',
    message: 'At subprogram exit the register R0 is not a scalar value (fp)',
  });
});

test('recursion without end runs out of frames', () => {
  const result = verifyAssembly(`
    call again
    exit
  again:
    call again
    exit
  `);
  expect(result).toBeRejected({
    code: 'call-stack-too-deep',
    errno: 'E2BIG',
    message: 'the call stack of 9 frames is too deep',
  });
});

test('recursion is refused even where it ends', () => {
  const result = verifyAssembly(`
    r1 = 1
    call again
    exit
  again:
    r0 = 0
    if r1 == 0 goto +2
    r1 = 0
    call again
    exit
  `);
  expect(result).toBeRejected({
    code: 'call-stack-too-deep',
    errno: 'E2BIG',
    message: 'the call stack of 8 frames is too deep !',
  });
});
