import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CORE_RELOCATION_KINDS } from '../src/ext.js';
import {
  Btf,
  BtfBuilder,
  BtfError,
  CoreRelocator,
  describeCoreSpec,
  parseBtfExt,
  validateBtf,
} from '../src/index.js';
import { patched, sampleObject } from './samples.js';

const { btf: sample, ext } = sampleObject();

/** Small numbers make ids and counts that are nearly right, which reach further than random ones. */
function mutationsOf(bytes: Uint8Array) {
  const edit = fc.record({
    at: fc.nat((bytes.length >> 2) - 1).map((word) => word * 4),
    word: fc.oneof(
      fc.nat(24),
      fc.nat(0xffffffff),
      fc.tuple(fc.nat(20), fc.nat(3)).map(([kind, vlen]) => (kind << 24) | vlen),
    ),
  });
  const length = fc.oneof(
    { weight: 19, arbitrary: fc.constant(bytes.length) },
    { weight: 1, arbitrary: fc.nat(bytes.length) },
  );
  return fc
    .tuple(fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }), length)
    .map(([edits, end]) =>
      edits.reduce((copy, { at, word }) => patched(copy, at, word), bytes).subarray(0, end),
    );
}

/** Whether the action ended without an error. Any error but a `BtfError` with a place fails the test. */
function succeeds(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (!(error instanceof BtfError) || !Number.isInteger(error.offset)) throw error;
    return false;
  }
}

function useEverything(btf: Btf) {
  succeeds(() => {
    validateBtf(btf);
  });
  succeeds(() => BtfBuilder.from(btf).build());
  succeeds(() => parseBtfExt(ext, btf));
  for (let id = 0; id < btf.typeCount; id++) {
    succeeds(() => [btf.findFlavours(btf.type(id).name), btf.sizeOf(id), btf.declTags(id)]);
  }
  for (const kind of CORE_RELOCATION_KINDS) {
    const [typeId, access] = kind.startsWith('field')
      ? [4, kind.includes('byte') ? '0:1:2' : '0:2']
      : [kind.startsWith('type') ? 4 : 6, '0'];
    for (const [local, vmlinux] of [
      [btf, sample],
      [sample, btf],
    ]) {
      succeeds(() => {
        const result = new CoreRelocator(local, { vmlinux }).resolve({ kind, typeId, access });
        return result.outcome !== 'failed' && describeCoreSpec(result.local);
      });
    }
  }
}

test.each([
  [
    'BTF',
    sample.bytes,
    (bytes: Uint8Array) => {
      useEverything(Btf.parse(bytes));
    },
  ],
  ['.BTF.ext', ext, (bytes: Uint8Array) => parseBtfExt(bytes, sample)],
  [
    'saved index',
    sample.saveIndex(),
    (index: Uint8Array) => {
      useEverything(Btf.parse(sample.bytes, { index }));
    },
  ],
])('a mutated %s gives a result or a BtfError', (_, bytes, use) => {
  const outcomes = new Set<boolean>();
  const property = fc.property(mutationsOf(bytes), (mutated) => {
    outcomes.add(succeeds(() => use(mutated)));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(outcomes).toEqual(new Set([true, false]));
});
