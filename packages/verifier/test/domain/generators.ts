import fc from 'fast-check';
import { constantBig, fromBits, refine } from '../../src/domain/index.js';
import { ALU, type AluName, JUMP, type JumpName, jumps, u64 } from './concrete.js';

export const RUNS = { seed: 612, numRuns: 1500 };

export const aluName = fc.constantFrom(...(Object.keys(ALU) as AluName[]));
export const jumpName = fc.constantFrom(...(Object.keys(JUMP) as JumpName[]));

const nearBoundary = fc
  .tuple(
    fc.constantFrom(0n, 5n, 7n, 8n, 15n, 16n, 31n, 32n, 63n),
    fc.constantFrom(1n, -1n),
    fc.bigInt(-2n, 2n),
  )
  .map(([bit, sign, step]) => sign * (1n << bit) + step);

/** A 64-bit value, mostly small or next to a place where some width wraps. */
export const word = fc
  .oneof(
    fc.bigInt(0n, 64n),
    nearBoundary,
    fc.tuple(nearBoundary, nearBoundary).map(([hi, lo]) => (hi << 32n) | BigInt.asUintN(32, lo)),
    fc.bigInt(0n, u64(-1n)),
  )
  .map(u64);

const comparison = fc.tuple(jumpName, fc.boolean(), fc.boolean(), word);

/** A value, and a scalar that a program could have for it: some known bits, then a few comparisons. */
export const sample = fc
  .tuple(word, fc.oneof(word, fc.constantFrom(0n, -1n)), fc.array(comparison, { maxLength: 4 }))
  .map(([value, mask, comparisons]) => {
    let scalar = fromBits(value, mask);
    for (const [name, is32, isNearby, operand] of comparisons) {
      const other = isNearby ? value + BigInt.asIntN(6, operand) : operand;
      [scalar] = refine(JUMP[name], is32, jumps(name, is32, value, other), scalar, constantBig(other));
    }
    return { value, scalar };
  });

/** As `sample`, and as often a constant. */
export const operand = fc.oneof(
  sample,
  word.map((value) => ({ value, scalar: constantBig(value) })),
);
