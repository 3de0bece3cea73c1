import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { kernel } from '@drybpf/test-kit';
import { afterAll, expect, test } from 'vitest';
import { readFixtures } from '../src/inputs/fixtures.js';
import { TARGETS, tryInput } from '../src/inputs/try-input.js';
import { Random } from '../src/random.js';

const fixtures = readFixtures(fileURLToPath(new URL('../../../packages/loader/test', import.meta.url)));
const scratch = mkdtempSync(join(tmpdir(), 'drybpf-fuzz-'));
afterAll(() => rmSync(scratch, { recursive: true }));

test.each(Object.entries(TARGETS))('%s: a mutated input is read or refused', async (name, target) => {
  const outcomes = new Set();
  for (let index = 0; index < 150; index++) {
    const { kind, problem } = await tryInput(
      target,
      target.trial(new Random(1, index), { kernel, fixtures, scratch }),
    );
    outcomes.add(problem ?? kind);
  }
  expect(outcomes).toEqual(new Set(name === 'instructions' ? ['result'] : ['result', 'refusal']));
});

test('any other error is a problem', async () => {
  const outcome = await tryInput(TARGETS.elf, { input: '', run: () => new Array(-1) });
  expect(outcome).toEqual({ kind: 'problem', problem: expect.stringContaining('RangeError') });
});
