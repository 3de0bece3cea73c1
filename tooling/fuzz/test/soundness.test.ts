import { assemble } from '@drybpf/isa';
import { kernel } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { requestOf, verifyWithinBudget } from '../src/programs/case.js';
import { generateCase } from '../src/programs/generate.js';
import { Random } from '../src/random.js';
import { shrink } from '../src/shrink.js';
import { checkRuns, checkSoundness } from '../src/soundness/check.js';
import { Exploration } from '../src/soundness/exploration.js';

test('generated programs run as the verifier foresaw', () => {
  const results = Array.from({ length: 300 }, (_, index) => ({
    index,
    ...checkSoundness(generateCase(new Random(1, index)), kernel),
  }));
  expect(results.filter(({ problem }) => problem)).toEqual([]);
  // A generator whose programs were all rejected, or all straight, would prove nothing.
  expect(results.filter(({ verdict }) => verdict === 'success').length).toBeGreaterThan(150);
  expect(results.filter(({ paths }) => paths >= 4).length).toBeGreaterThan(75);
});

describe('the check notices when the run is of another program than was verified:', () => {
  const source = `
    r1 = map[input][0]+0
    r6 = *(u64 *)(r1 + 0)
    r6 &= 3
    r7 = 5
    r1 += r6
    r0 = *(u8 *)(r1 + 1)
    r2 = r10
    r2 += -8
    if r7 == 5 goto +1
    r0 = 0
    exit
  `;

  function problemWith(old, replacement) {
    const request = requestOf({ type: 'xdp', source }, kernel);
    const exploration = new Exploration();
    verifyWithinBudget(request, kernel, {}, exploration.step);
    const { instructions } = assemble(source.replace(old, replacement), { map: () => 0 });
    return checkRuns({ ...request, instructions }, exploration, kernel).problem;
  }

  test('not when it is the same', () => {
    expect(problemWith('', '')).toBeUndefined();
  });

  test.each([
    ['a scalar', 'r6 &= 3', 'r6 |= 4', /^at instruction 4, r6 is/],
    ['a pointer into a map', 'r1 += r6', 'r1 += 4', /^at instruction 6, r1 is/],
    ['a pointer into the stack', 'r2 += -8', 'r2 += -9', /^at instruction 9, r2 is/],
    ['a branch', 'r7 == 5', 'r7 != 5', /from instruction 9 to 10/],
    ['an access', '(r1 + 1)', '(r1 + 32)', /read of 1 byte at offset/],
  ])('in %s', (_, old, replacement, problem) => {
    expect(problemWith(old, replacement)).toMatch(problem);
  });
});

test("Linux's own flaw is told from ours", () => {
  const source = `r1 = map[input][0]+0
r0 = *(u32 *)(r1 + 16)
*(u64 *)(r10 - 8) = r0
r3 = *(s32 *)(r10 - 8)
if r3 != 40 goto +0
exit`;
  expect(checkSoundness({ type: 'xdp', source }, kernel)).toMatchObject({
    flaw: 'sign-extending fill',
    problem: undefined,
  });
});

test('shrinking leaves only the lines that matter', () => {
  const program = { source: `${'r0 = 0\n'.repeat(9)}r9 = 1\nif r9 > 0 goto end\nr0 = 1\nend:\nexit` };
  const judge = (programs) => programs.map(({ source }) => /^r9 = .*^exit/ms.test(source));
  expect(shrink(program, kernel, judge).source).toMatch(/^r9 = .*\nexit$/);
});
