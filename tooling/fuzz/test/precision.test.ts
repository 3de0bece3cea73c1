import { standardModels } from '@drybpf/linux';
import { kernel } from '@drybpf/test-kit';
import { verifyProgram } from '@drybpf/verifier';
import { expect, test } from 'vitest';
import { requestOf, verifyWithinBudget } from '../src/programs/case.js';
import { generateCase } from '../src/programs/generate.js';
import { Random } from '../src/random.js';

const outcome = ({ verdict, statistics }) => ({ verdict, ...statistics, duration: 0 });

// Only a level-2 log makes each precision walk go the whole way.
test('precision walks that stop where an earlier one went on prune the same paths', () => {
  let compared = 0;
  for (let index = 0; index < 120; index++) {
    const request = requestOf(generateCase(new Random(2, index)), kernel);
    const short = verifyWithinBudget(request, kernel, { budget: 2000 });
    if (!short) continue;
    const whole = verifyProgram(request, { kernel, models: standardModels, log: { level: 2 } });
    expect(outcome(short), `case ${index}`).toEqual(outcome(whole));
    compared++;
  }
  expect(compared).toBeGreaterThan(80);
});
