// What instructions do to one value, in BigInt: the truth that the domain must never exclude.
import type { Scalar } from '../../src/domain/index.js';

export const u64 = (value: bigint) => BigInt.asUintN(64, value);

export const ALU = {
  add: 0x00,
  sub: 0x10,
  mul: 0x20,
  div: 0x30,
  or: 0x40,
  and: 0x50,
  lsh: 0x60,
  rsh: 0x70,
  neg: 0x80,
  mod: 0x90,
  xor: 0xa0,
  arsh: 0xc0,
};
export const JUMP = {
  '==': 0x10,
  '>': 0x20,
  '>=': 0x30,
  '&': 0x40,
  '!=': 0x50,
  's>': 0x60,
  's>=': 0x70,
  '<': 0xa0,
  '<=': 0xb0,
  's<': 0xc0,
  's<=': 0xd0,
};

export type AluName = keyof typeof ALU;
export type JumpName = keyof typeof JUMP;

export function compute(name: AluName, is64: boolean, dst: bigint, src: bigint) {
  const bits = is64 ? 64 : 32;
  const [a, b] = [BigInt.asUintN(bits, dst), BigInt.asUintN(bits, src)];
  const count = b % BigInt(bits);
  const results = {
    add: a + b,
    sub: a - b,
    mul: a * b,
    div: b === 0n ? 0n : a / b,
    or: a | b,
    and: a & b,
    lsh: a << count,
    rsh: a >> count,
    neg: -a,
    mod: b === 0n ? a : a % b,
    xor: a ^ b,
    arsh: BigInt.asIntN(bits, a) >> count,
  };
  return BigInt.asUintN(bits, results[name]);
}

export function jumps(name: JumpName, is32: boolean, dst: bigint, src: bigint) {
  const bits = is32 ? 32 : 64;
  const [a, b] = [BigInt.asUintN(bits, dst), BigInt.asUintN(bits, src)];
  const [sa, sb] = [BigInt.asIntN(bits, dst), BigInt.asIntN(bits, src)];
  const results = {
    '==': a === b,
    '!=': a !== b,
    '&': (a & b) !== 0n,
    '>': a > b,
    '>=': a >= b,
    '<': a < b,
    '<=': a <= b,
    's>': sa > sb,
    's>=': sa >= sb,
    's<': sa < sb,
    's<=': sa <= sb,
  };
  return results[name];
}

export function admits(scalar: Scalar, value: bigint) {
  const exact = scalar.exact();
  const between = (min: bigint, middle: bigint, max: bigint) => min <= middle && middle <= max;
  return (
    (u64(value) & ~exact.mask) === exact.value &&
    between(exact.umin, u64(value), exact.umax) &&
    between(exact.smin, BigInt.asIntN(64, value), exact.smax) &&
    between(exact.u32Min, BigInt.asUintN(32, value), exact.u32Max) &&
    between(exact.s32Min, BigInt.asIntN(32, value), exact.s32Max)
  );
}
