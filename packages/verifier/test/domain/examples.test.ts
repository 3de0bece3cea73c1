import { AluOp, JumpOp } from '@drybpf/isa';
import { describe, expect, test } from 'vitest';
import * as domain from '../../src/domain/index.js';
import * as operations from '../../src/domain/operations.js';
import { ALU, JUMP } from './concrete.js';

const { UNKNOWN, alu, constant, range } = domain;
const byte = domain.truncate(UNKNOWN, 1);

function show(scalar: domain.Scalar) {
  if (scalar.isConstant) return domain.formatConstant(scalar);
  const bits = scalar.hasUnknownBits ? [] : [`var_off=${domain.formatBits(scalar)}`];
  return `scalar(${[...domain.formatRanges(scalar), ...bits].join(',')})`;
}

const given = (scalar: domain.Scalar, name: keyof typeof JUMP, value: number, taken = true) =>
  domain.refine(JUMP[name], false, taken, scalar, constant(value))[0];

describe('in the notation of the log', () => {
  test.each([
    ['a byte', byte, 'scalar(smin=smin32=0,smax=umax=smax32=umax32=255,var_off=(0x0; 0xff))'],
    ['a word', domain.truncate(UNKNOWN, 4), 'scalar(smin=0,smax=umax=0xffffffff,var_off=(0x0; 0xffffffff))'],
    ['a signed byte', domain.signExtend(UNKNOWN, 1), 'scalar(smin=smin32=-128,smax=smax32=127)'],
    ['a signed word', domain.signExtend(UNKNOWN, 4), 'scalar(smin=0xffffffff80000000,smax=0x7fffffff)'],
    ['an error or a length', range(-4095, 16), 'scalar(smin=smin32=-4095,smax=smax32=16)'],
    [
      'byte * 8',
      alu(ALU.mul, true, byte, constant(8)),
      'scalar(smin=smin32=0,smax=umax=smax32=umax32=2040,var_off=(0x0; 0x7f8))',
    ],
    [
      'byte + 1',
      alu(ALU.add, true, byte, constant(1)),
      'scalar(smin=umin=smin32=umin32=1,smax=umax=smax32=umax32=256,var_off=(0x0; 0x1ff))',
    ],
    ['a sign mask', alu(ALU.arsh, true, UNKNOWN, constant(63)), 'scalar(smin=smin32=-1,smax=smax32=0)'],
    ['a 32-bit division of constants', alu(ALU.div, false, constant(6), constant(3)), 'scalar()'],
    ['a shift by a range', alu(ALU.lsh, true, constant(1), range(0, 3)), 'scalar()'],
    ['a 32-bit wrap', alu(ALU.sub, false, constant(0), constant(1)), '0xffffffff'],
    ['a 64-bit wrap', alu(ALU.sub, true, constant(0), constant(1)), '-1'],
    ['not zero', given(UNKNOWN, '!=', 0), 'scalar(umin=1)'],
    ['a bit that is set', given(range(0, 1), '&', 1), '1'],
    [
      'bits that are clear',
      given(byte, '&', 0xf0, false),
      'scalar(smin=smin32=0,smax=umax=smax32=umax32=15,var_off=(0x0; 0xf))',
    ],
    [
      'a signed limit that the kernel loses',
      given(given(UNKNOWN, 's<=', 15), '<=', 100),
      'scalar(smin=smin32=0,smax=umax=smax32=umax32=100,var_off=(0x0; 0x7f))',
    ],
  ])('%s', (_, scalar, text) => {
    expect(show(scalar)).toBe(text);
  });

  test('numbers turn hexadecimal past 16 bits', () => {
    expect([32767, 32768, -32768, -32769].map(domain.formatSigned)).toEqual([
      '32767',
      '0x8000',
      '-32768',
      '0xffffffffffff7fff',
    ]);
    expect([65535, 65536, -1].map(domain.formatUnsigned)).toEqual(['65535', '0x10000', '0xffffffffffffffff']);
    expect(domain.formatConstant(constant(-8), -16)).toBe('-24');
    expect(domain.formatConstant(domain.constantBig(2n ** 63n - 1n), 1)).toBe('0x8000000000000000');
  });
});

test('readers give numbers, and say what rounding would hide', () => {
  expect(range(-5, 2 ** 40)).toMatchObject({
    smin: -5,
    smax: 2 ** 40,
    umin: 0,
    u32Max: 2 ** 32 - 1,
    width: 64,
  });
  expect(constant(-(2 ** 40))).toMatchObject({
    isConstant: true,
    isZero: false,
    low: 0,
    signedValue: -(2 ** 40),
  });
  expect(byte).toMatchObject({ width: 8, isConstant32: false, isUnknown: false });
  expect(UNKNOWN).toMatchObject({ isUnknown: true, hasSignedMin: false, hasSignedMax: false });
  const [aboveLeast] = domain.refine(JUMP['s>'], false, true, UNKNOWN, domain.constantBig(-(2n ** 63n)));
  expect(aboveLeast).toMatchObject({ smin: UNKNOWN.smin, hasSignedMin: true });
});

test('known bits alone can decide a comparison', () => {
  const even = alu(ALU.and, true, UNKNOWN, constant(-2));
  expect(domain.branchTaken(JUMP['=='], false, even, constant(7))).toBe(false);
  expect(domain.branchTaken(JUMP['=='], false, even, constant(8))).toBeUndefined();
});

test('a side that cannot happen violates the invariants, and keeps only its bits', () => {
  const impossible = given(constant(5), '!=', 5);
  expect(domain.boundsViolation(impossible)).toBe(
    'range bounds violation u64=[0x5, 0x5] s64=[0x5, 0x5] u32=[0x6, 0x4] s32=[0x5, 0x5] var_off=(0x5, 0x0)',
  );
  const rest = domain.withoutBounds(impossible);
  expect(domain.formatRanges(rest)).toEqual([]);
  expect(domain.boundsViolation(rest)).toMatch(/^const tnum out of sync with range bounds /);
  expect([impossible, rest].map(domain.isImpossibleOffset)).toEqual([false, true]);
});

test('a sign mask splits into its two values', () => {
  expect(domain.splitSignMask(range(-1, 0))).toEqual({
    zero: constant(0),
    allOnes: constant(-1),
    is64: true,
  });
  expect(domain.splitSignMask(alu(ALU.arsh, false, UNKNOWN, constant(31)))).toMatchObject({
    zero: { isConstant32: true, low: 0 },
    allOnes: { isConstant32: true, low: -1 },
    is64: false,
  });
  expect(domain.splitSignMask(range(-1, 1))).toBeUndefined();
});

test('the operation codes are those of the instruction set', () => {
  expect({ ...AluOp, ...JumpOp }).toMatchObject({ ...operations });
});
