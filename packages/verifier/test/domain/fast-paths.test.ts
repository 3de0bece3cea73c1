import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aluOnRanges } from '../../src/domain/arithmetic.js';
import { truncateRange } from '../../src/domain/casts.js';
import { Draft } from '../../src/domain/draft.js';
import * as domain from '../../src/domain/index.js';
import { boundByBits, deduce, deduceSmall } from '../../src/domain/sync.js';
import { ALU, JUMP } from './concrete.js';
import { RUNS, aluName, operand, word } from './generators.js';

test('folded and remembered results are those of the general arithmetic', () => {
  const property = fc.property(aluName, operand, operand, (name, { scalar: dst }, { scalar: src }) => {
    for (const is64 of [true, false, true]) {
      const op = ALU[name];
      const plain = domain.isComputable(op, is64, src) ? aluOnRanges(op, is64, dst, src) : domain.UNKNOWN;
      expect(domain.alu(op, is64, dst, src)).toEqual(plain);
    }
  });
  fc.assert(property, RUNS);
});

test('the shortcuts in casts give the general result', () => {
  const scalars = fc.oneof(
    operand.map(({ scalar }) => scalar),
    fc.constant(domain.UNKNOWN),
  );
  const property = fc.property(scalars, (scalar) => {
    for (const bytes of [1, 2, 4])
      expect(domain.truncate(scalar, bytes)).toEqual(truncateRange(scalar, bytes));
    const draft = new Draft().load(scalar);
    draft.zeroExtend();
    expect(domain.zeroExtend32(scalar)).toEqual(draft.finish(scalar));
    expect(domain.lowHalf(scalar)).toEqual(domain.sync(draft.finish(scalar)));
  });
  fc.assert(property, RUNS);
});

test('deducing for a small value is the general deduction, even from bounds that disagree', () => {
  const min = fc.oneof(fc.integer({ min: 0, max: 40 }), fc.constant(0));
  const signedMin = fc.oneof(min, fc.constantFrom(-1, -(2 ** 31)));
  const max = fc.oneof(fc.integer({ min: 30, max: 300 }), fc.constant(2 ** 31 - 1));
  const high = fc.constantFrom(0, 0, 1);
  let shortcuts = 0;
  const property = fc.property(
    fc.tuple(min, max, min, max, signedMin, max, signedMin, max),
    high,
    high,
    word,
    (ends, below, above, mask) => {
      const [fast, plain] = [new Draft(), new Draft()].map((draft) => {
        draft.load(domain.fromBits(36n, mask | 0x1cn));
        draft.unsigned.setExtended(ends[0], ends[1]);
        draft.unsigned32.set(ends[2], ends[3]);
        draft.signed32.set(ends[4], ends[5]);
        draft.signed.set((ends[6] >> 31) - below, ends[6], above, ends[7]);
        boundByBits(draft);
        return draft;
      });
      if (deduceSmall(fast)) {
        shortcuts++;
        deduce(plain);
      }
      expect(fast).toEqual(plain);
    },
  );
  fc.assert(property, RUNS);
  expect(shortcuts).toBeGreaterThan(RUNS.numRuns / 4);
});

test('an operand that learns nothing comes back as the same object, also from an equal question', () => {
  for (let round = 0; round < 2; round++) {
    const [index, limit] = [domain.range(0, 100), domain.constant(1_000_000)];
    const [first, second] = domain.refine(JUMP['<'], false, true, index, limit);
    expect(first).toBe(index);
    expect(second).toBe(limit);
    expect(domain.alu(ALU.add, true, index, domain.ZERO)).toBe(index);
    expect(domain.lowHalf(index)).toBe(index);
    expect(domain.sync(index)).toBe(index);
  }
});
