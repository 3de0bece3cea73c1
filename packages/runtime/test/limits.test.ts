import { buildBtf } from '@drybpf/btf';
import { expect, test } from 'vitest';
import { readPcap, Runtime } from '../src/index.js';
import { bytes, call, defineMap, load, run, text } from './support.js';

const THREE_ENTRIES = 3 * (2048 + 16);
const TOO_MUCH = `map m takes the maps past their limit of ${THREE_ENTRIES} bytes (ENOMEM)`;

/** Repeats a call, with the turn's number at fp-8. */
const repeated = (turns, ...args) => `
  r6 = r1
  r7 = 0
again:
  *(u64 *)(r10 - 8) = r7
  ${call(...args)}
  r7 += 1
  if r7 < ${turns} goto again
  exit
`;

test.each([
  ['hash', ['bpf_map_update_elem', 'map[0]', 'fp-8', 'fp-8', 0]],
  ['array', ['bpf_map_lookup_elem', 'map[0]', 'fp-8']],
  ['queue', ['bpf_map_push_elem', 'map[0]', 'fp-8', 0]],
  ['bloom_filter', ['bpf_map_push_elem', 'map[0]', 'fp-8', 0]],
  ['ringbuf', ['bpf_ringbuf_output', 'map[0]', 'fp-8', 8, 0]],
  ['perf_event_array', ['bpf_perf_event_output', 'ctx', 'map[0]', 0, 'fp-8', 8]],
])('the entries of a %s count towards the limit on map memory', (type, args) => {
  const options = { maps: [defineMap(type, { maxEntries: 4096 })], mapMemory: THREE_ENTRIES };
  expect(() => run(repeated(4, ...args), options)).toThrow(TOO_MUCH);

  const { program, maps } = load(repeated(3, ...args), options);
  program.run();
  if (type === 'ringbuf' || type === 'perf_event_array') maps[0].drain();
  if (type === 'hash') for (const [key] of maps[0].entries()) maps[0].delete(key);
  if (type === 'queue') for (let left = 3; left > 0; left--) maps[0].pop();
  expect(program.run().returnValue).toBeDefined();
});

test('an evicted entry gives its memory back', () => {
  const options = { maps: [defineMap('lru_hash')], mapMemory: THREE_ENTRIES };
  expect(run(repeated(100, 'bpf_map_update_elem', 'map[0]', 'fp-8', 'fp-8', 0), options).r0).toBe(0n);
});

test('a run may print 100,000 lines', () => {
  const source = repeated(100_001, 'bpf_trace_printk', 'map[0][0]+0', 2);
  expect(() => run(source, { maps: [text('a')] })).toThrow('more than the limit of 100000 lines');
});

const INT = { kind: 'int', name: 'int', size: 4, bits: 32, bitOffset: 0, signed: true };
const union = (type, names) => ({
  kind: 'union',
  name: '',
  size: 4,
  members: names.map((name) => ({ name, type, bitOffset: 0, bitfieldSize: 0 })),
});

test.each([
  ['holds itself', [union(2, [''])]],
  ['is nested too deep', Array.from({ length: 20_000 }, (_, inner) => union(inner + 1, ['']))],
  ['has too many parts', Array.from({ length: 30 }, (_, inner) => union(inner + 1, ['', '', '', '']))],
])('a value whose type %s is plain bytes', (_, types) => {
  const btf = buildBtf([INT, ...types]);
  const definition = defineMap('array', {
    valueSize: 4,
    types: { btf, keyId: 1, valueId: types.length + 1 },
  });
  const map = new Runtime().map(definition);
  map.set(0, bytes('01020304'));
  expect(map.get(0)).toEqual(bytes('01020304'));
  expect(() => map.set(0, { absent: 1 })).toThrow("'absent'");
});

test('a capture may have 500,000 packets', () => {
  const capture = new Uint8Array(24 + 16 * 500_001);
  capture.set(bytes('d4c3b2a1 02000400 00000000 00000000 ffff0000 01000000'));
  expect(() => readPcap(capture)).toThrow(/more than the limit of 500000 packets.*at byte 8000024/);
});

test.each([
  ['array', { maxEntries: 1, valueSize: 8 }],
  ['arena', { maxEntries: 2, keySize: 0, valueSize: 0 }],
])('a variable that ends beyond the data of its %s is neither read nor written', (type, definition) => {
  const { globals } = new Runtime().load({
    programs: new Map(),
    maps: [{ name: 'm', map: defineMap(type, definition), contents: new Uint8Array(8).fill(7, 4, 5) }],
    variables: [4, 5].map((size) => ({ name: `of${size}`, map: 'm', offset: 4, size, typeId: 0 })),
  });
  expect(globals.of4).toBe(7);
  expect(() => globals.of5).toThrow('the variable of5 ends beyond the 8 bytes of m');
  expect(() => (globals.of5 = new Uint8Array(5))).toThrow('the variable of5 ends beyond');
});
