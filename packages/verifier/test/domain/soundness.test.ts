import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as domain from '../../src/domain/index.js';
import { ALU, type AluName, JUMP, type JumpName, admits, compute, jumps } from './concrete.js';
import { RUNS, operand, sample, word } from './generators.js';

const PER_OPERATION = { ...RUNS, numRuns: 400 };

function expectToAdmit(scalar: domain.Scalar, value: bigint) {
  expect(admits(scalar, value)).toBe(true);
  expect(domain.boundsViolation(scalar)).toBeUndefined();
}

describe('the result contains the concrete one', () => {
  test.each(Object.keys(ALU) as AluName[])('%s', (name) => {
    const property = fc.property(fc.boolean(), sample, operand, (is64, dst, src) => {
      expectToAdmit(
        domain.alu(ALU[name], is64, dst.scalar, src.scalar),
        compute(name, is64, dst.value, src.value),
      );
    });
    fc.assert(property, PER_OPERATION);
  });

  test.each(Object.keys(JUMP) as JumpName[])('if a %s b', (name) => {
    const property = fc.property(fc.boolean(), sample, operand, (is32, a, b) => {
      const op = JUMP[name];
      const taken = jumps(name, is32, a.value, b.value);
      expect(domain.branchTaken(op, is32, a.scalar, b.scalar)).not.toBe(!taken);
      expect(domain.branchTaken(domain.flipJump(op), is32, b.scalar, a.scalar)).not.toBe(!taken);
      const [first, second] = domain.refine(op, is32, taken, a.scalar, b.scalar);
      expectToAdmit(first, a.value);
      expectToAdmit(second, b.value);
      expectToAdmit(domain.refineSelf(op, is32, jumps(name, is32, a.value, a.value), a.scalar), a.value);
    });
    fc.assert(property, PER_OPERATION);
  });

  test('casts', () => {
    const property = fc.property(operand, fc.constantFrom(1, 2, 4), ({ scalar, value }, bytes) => {
      const extended = BigInt.asIntN(bytes * 8, value);
      expectToAdmit(domain.sync(scalar), value);
      expectToAdmit(domain.truncate(scalar, bytes), BigInt.asUintN(bytes * 8, value));
      expectToAdmit(domain.signExtend(scalar, bytes), extended);
      expectToAdmit(domain.lowHalf(scalar), BigInt.asUintN(32, value));
      if (bytes < 4)
        expectToAdmit(domain.lowHalf(domain.signExtend32(scalar, bytes)), BigInt.asUintN(32, extended));
    });
    fc.assert(property, RUNS);
  });

  test('pointer offsets and linked registers', () => {
    const property = fc.property(sample, operand, fc.integer(), (a, b, delta) => {
      expectToAdmit(domain.sync(domain.addOffset(a.scalar, b.scalar)), a.value + b.value);
      expectToAdmit(domain.sync(domain.subtractOffset(a.scalar, b.scalar)), a.value - b.value);
      expectToAdmit(domain.keepOffset(a.scalar), a.value);
      expect(admits(domain.addLinkedDelta(a.scalar, delta), a.value + BigInt(delta))).toBe(true);
      expect(domain.isImpossibleOffset(b.scalar)).toBe(false);
    });
    fc.assert(property, RUNS);
  });

  test('ranges', () => {
    const number = word.map((value) => Number(BigInt.asIntN(48, value)));
    const property = fc.property(fc.tuple(number, number, number), (numbers) => {
      const [min, middle, max] = numbers.sort((a, b) => a - b);
      expectToAdmit(domain.range(min, max), BigInt(middle));
      expectToAdmit(domain.bitsOfRange(min, max), BigInt(middle));
      expect(domain.bitsWithin(min, max, domain.constant(middle))).toBe(true);
    });
    fc.assert(property, RUNS);
  });
});

test('a scalar contains a constant exactly when it admits its value', () => {
  const property = fc.property(sample, fc.bigInt(-3n, 3n), ({ scalar, value }, step) => {
    expect(domain.contains(scalar, domain.constantBig(value + step))).toBe(admits(scalar, value + step));
  });
  fc.assert(property, RUNS);
});

test('a scalar admits every value of one that it contains', () => {
  const property = fc.property(sample, operand, (old, current) => {
    expect(domain.contains(old.scalar, current.scalar) && !admits(old.scalar, current.value)).toBe(false);
  });
  fc.assert(property, RUNS);
});

test('what is called aligned is aligned', () => {
  const property = fc.property(
    operand,
    fc.integer(),
    fc.constantFrom(1, 2, 4, 8),
    ({ scalar, value }, offset, size) => {
      const isMultiple = (value + BigInt(offset)) % BigInt(size) === 0n;
      if (scalar.isConstant || !isMultiple) expect(domain.isAligned(scalar, offset, size)).toBe(isMultiple);
    },
  );
  fc.assert(property, RUNS);
});
