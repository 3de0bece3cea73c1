import { stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf, traceOf } from '../results.js';
import { EVERY_STATE, index, NO_PERFMON, UNPRIVILEGED } from '../snippets.js';

test('the side of a jump that cannot be taken is verified too', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      if r0 == 0 goto done
      r0 = *(u8 *)(r0 + 0)
    done:
      exit
    `,
    { ...UNPRIVILEGED, log: 1 },
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R0 invalid mem access 'scalar'",
  });
  expect(traceOf(result)).toEqual([
    '0: R1=ctx() R10=fp0',
    '0: (b7) r0 = 0                        ; R0_w=P0',
    '1: (15) if r0 == 0x0 goto pc+1 2: R0_w=Pscalar() R1=ctx() R10=fp0',
    '2: (71) r0 = *(u8 *)(r0 +0)',
    "R0 invalid mem access 'scalar'",
  ]);
});

test('CAP_PERFMON spares it', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      if r0 == 0 goto done
      r0 = *(u8 *)(r0 + 0)
    done:
      exit
    `,
    { capabilities: ['perfmon'] },
  );
  expect(result).toBeAccepted();
});

test("a mispredicted path knows nothing of the jump's operands", () => {
  const result = verifyAssembly(
    `
      r0 = 0
      r1 = 1
      if r0 == r1 goto +1
      exit
      exit
    `,
    { ...NO_PERFMON, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /speculative/)).toEqual([
    'from 2 to 4 (speculative execution): R0_w=scalar() R1_w=scalar() R10=fp0',
  ]);
});

test('a variable offset is also followed as if it were masked to zero', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 63
      ${index('r0')}
      r0 = 0
      exit
    `,
    { ...UNPRIVILEGED, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(10);
  expect(linesOf(result, /speculative/)).toEqual([
    'from 4 to 5 (speculative execution): R0_w=Pscalar(smin=smin32=0,smax=umax=smax32=umax32=63,var_off=(0x0; 0x3f)) R1_w=map_value(map=data,ks=4,vs=64) R10=fp0',
  ]);
});

test('so the pointer must be safe without the offset', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 7
      r0 += 8
      r1 = map[data][0]+0
      r1 += r0
      *(u8 *)(r1 - 8) = 0
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=-8 size=1\nR1 min value is outside of the allowed memory range',
  });
});

test('an offset must have one sign', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 7
      r0 -= 4
      r1 = map[data][0]+8
      r1 += r0
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-pointer-arithmetic',
    errno: 'EACCES',
    message:
      'R0 has unknown scalar with mixed signed bounds, pointer arithmetic with it prohibited for !root',
  });
});

test('only stack and map pointers can be masked', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      r1 += r0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 has pointer with unsupported alu operation, pointer arithmetic with it prohibited for !root',
  });
});

test('an immediate needs no mask', () => {
  const result = verifyAssembly(
    `
      r1 += 4
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeAccepted();
});

test('an addition has one mask for all paths', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r6 = 1
      if r0 == 0 goto +1
      r6 = 2
      ${index('r6')}
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-pointer-arithmetic',
    errno: 'EACCES',
    message:
      'R1 tried to add from different maps, paths or scalars, pointer arithmetic with it prohibited for !root',
  });
});

test('an addition cannot move a pointer on one path and a number on another', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r1 = 0
      if r0 == 0 goto join
      r1 = map[data][0]+0
    join:
      r2 = 1
      r1 += r2
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-pointer-arithmetic',
    errno: 'EACCES',
    message:
      'R1 tried to add from different maps, paths or scalars, pointer arithmetic with it prohibited for !root',
  });
});

test('a map pointer may not leave its value, even unused', () => {
  const result = verifyAssembly(
    `
      r1 = map[data][0]+0
      r1 += 64
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 min value is outside of the allowed memory range\nR1 pointer arithmetic of map value goes out of range, prohibited for !root',
  });
});

test('a stack pointer may not leave the stack, even unused', () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -513)}
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 stack pointer arithmetic goes out of range, prohibited for !root; off=-513',
  });
});

test("a pointer at the stack's bottom cannot be masked upwards", () => {
  const result = verifyAssembly(
    `
      ${stackPointer('r1', -512)}
      r2 = 8
      r1 += r2
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 tried to add beyond pointer bounds, pointer arithmetic with it prohibited for !root',
  });
});

test('a stack pointer has no variable offset', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      r0 &= 8
      ${stackPointer('r1', -16)}
      r1 += r0
      r0 = 0
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({
    code: 'variable-stack-access',
    errno: 'EACCES',
    message: 'R1 variable stack access prohibited for !root, var_off=(0x0; 0x8) off=-16',
  });
});

test('a speculative path does not cover a real one', () => {
  const result = verifyAssembly(
    `
      call bpf_get_prandom_u32
      if r0 == 0 goto join
      r6 = 0
      if r6 != 0 goto join
      r0 = 0
      exit
    join:
      r0 = 0
      exit
    `,
    { ...NO_PERFMON, ...EVERY_STATE, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(10);
  expect(linesOf(result, /^from/)).toEqual([
    'from 3 to 6 (speculative execution): R0=scalar(umin=1) R6=scalar() R10=fp0',
    'from 1 to 6: R0=0 R10=fp0',
  ]);
});
