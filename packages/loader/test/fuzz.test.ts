import { readdirSync } from 'node:fs';
import {
  ObjectError,
  openObject,
  parseMapOverride,
  parsePreset,
  prepareObject,
  SettingError,
} from '@drybpf/loader';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf, kernel, open } from './support.js';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const numRuns = Number(process.env.FUZZ_RUNS ?? 100);

const fixtures = readdirSync(new URL('fixtures', import.meta.url))
  .filter((name) => name.endsWith('.bpf.o'))
  .map((name) => name.replace('.bpf.o', ''));

const byte = fc.oneof(fc.nat(255), fc.nat(24), fc.constantFrom(0, 0x7f, 0x80, 0xff));

test.each(fixtures)('a mutation of %s gives results or an ObjectError', (name) => {
  const original = bytesOf(name);
  const place = fc.noBias(fc.nat(original.length - 1));
  const edits = fc.array(fc.tuple(place, byte), { minLength: 1, maxLength: 4 });
  const survives = (changes: [number, number][]) => {
    const bytes = original.slice();
    for (const [at, value] of changes) bytes[at] = value;
    try {
      const object = openObject(bytes);
      const prepared = prepareObject(object, kernel, { fixups: 'veristat' });
      for (const result of object.programs.map((program) => prepared.link(program))) {
        expect(result.ok ? result.request.instructions.length : result.refusal.errno).toBeGreaterThan(0);
      }
    } catch (error) {
      if (!(error instanceof ObjectError)) throw error;
    }
  };
  fc.assert(fc.property(edits, survives), { seed, numRuns });
});

test('a mutated setting is applied or gives a SettingError', () => {
  const object = open('presets');
  const valid = fc.constantFrom(
    'table[1].grid[LOUD][1] = 0x10',
    'level=QUIET',
    'small = -1',
    '.bss.value_size=16',
  );
  const piece = fc.oneof(
    fc.constantFrom('', '.', '[', ']', '=', '-', ' ', '0', '9'.repeat(30), '.low', '[0]', '__proto__'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(30), fc.nat(3), piece), { maxLength: 3 });
  const survives = (start: string, changes: [number, number, string][]) => {
    const text = changes.reduce((old, [at, cut, put]) => old.slice(0, at) + put + old.slice(at + cut), start);
    try {
      const options = start.startsWith('.')
        ? { mapOverrides: [parseMapOverride(text)] }
        : { presets: [parsePreset(text)] };
      prepareObject(object, kernel, options).link('read_all');
    } catch (error) {
      expect(error).toBeInstanceOf(SettingError);
    }
  };
  fc.assert(fc.property(valid, edits, survives), { seed, numRuns: numRuns * 10 });
});
