import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as stats from '../src/index.js';

const { formatComparison, formatResults, FORMATS, parseFilter, readCsv, selectsName, TextError } = stats;
const RUNS = { seed: 1, numRuns: 1500 };

/** The sample, with some runs of bytes replaced by others that mean something to a reader. */
function mutants(sample) {
  const piece = fc.oneof(
    fc.constantFrom(...'",;\t\n\r|!*/<>=%_-0\0 ').map((mark) => Buffer.from(mark)),
    fc.uint8Array({ maxLength: 2 }),
  );
  const edit = fc.tuple(fc.nat(sample.length), fc.nat(3), piece);
  return fc
    .array(edit, { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, cut, added]) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]),
        Buffer.from(sample),
      ),
    );
}

function attempt(read) {
  try {
    return read();
  } catch (error) {
    expect(error).toBeInstanceOf(TextError);
    return error;
  }
}

test('a damaged CSV gives results that every format prints, or an error with its place', () => {
  const sample =
    'file,prog,verdict,insns\nalpha_object.bpf.o,"first program",success,1234\nbeta_object.bpf.o,second_program,failure,7\n';
  const property = fc.property(mutants(sample), (bytes) => {
    const results = attempt(() => readCsv(bytes, 'in.csv'));
    if (results instanceof TextError) return void expect(results.message).toMatch(/^in\.csv:/);
    for (const format of FORMATS)
      expect(formatComparison(results, results, { format })).not.toMatch(/NaN|undefined/);
    const saved = formatResults(results, { format: 'csv' });
    expect(readCsv(Buffer.from(saved), 'out.csv').rows).toHaveLength(results.rows.length);
  });
  fc.assert(property, RUNS);
});

test.each([
  ['parseFilter', '!|insns_pct|>=10'],
  ['parseFilter', 'file*/prog*'],
  ['parseSortKeys', '|states_diff|^,verdict.'],
  ['parseGrowthLimits', '10%,insns=2.5%'],
])('%s gives a result or a TextError for mutants of %s', (parser, sample) => {
  fc.assert(
    fc.property(mutants(sample), (bytes) => void attempt(() => stats[parser](bytes.toString()))),
    RUNS,
  );
});

test('a glob matches what its regular expression does', () => {
  const word = (letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 7 });
  const property = fc.property(word('ab*'), word('ab'), (glob, name) => {
    const expected = new RegExp(`^${glob.replaceAll('*', '.*')}$`).test(name);
    expect(selectsName([parseFilter(`/${glob}`)], 'file', name)).toBe(expected);
  });
  fc.assert(property, RUNS);
});
