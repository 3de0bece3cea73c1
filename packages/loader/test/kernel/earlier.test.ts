import { BtfBuilder, type TypeSpec } from '@drybpf/btf';
import { MapFlag } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { createMap, loadBtf } from '../../src/kernel/index.js';
import { accepted, machine, verdict } from './machine.js';

/** A kernel with none of the later behaviours. */
const earlier = machine({ release: '6.1', behaviours: new Proxy({}, { get: () => false }) });
const sizes = { keySize: 4, maxEntries: 1, flags: 0 };

/** An array whose value has these members, as `[type, offset]`: `int`, `lock`, or `TAG*STRUCT`. */
function arrayOf(members: [string, number][], type = 'array') {
  const builder = new BtfBuilder();
  const int = builder.add({ kind: 'int', name: 'int', size: 4 });
  const struct = (name: string, size = 0) => builder.add({ kind: 'struct', name, size, members: [] });
  const typeOf = (text: string) => {
    if (!text.includes('*')) return text === 'int' ? int : struct('bpf_spin_lock', 4);
    const [name, pointee] = text.split('*');
    return builder.add({ kind: 'ptr', type: builder.add({ kind: 'type_tag', name, type: struct(pointee) }) });
  };
  const placed = members.map(([text, offset], i) => ({
    name: `m${i}`,
    type: typeOf(text),
    bitOffset: offset * 8,
  }));
  const valueId = builder.add({ kind: 'struct', name: 'value', size: 32, members: placed });
  const types = { btf: accepted(loadBtf(builder.build(), earlier)), keyId: int, valueId };
  return createMap({ ...sizes, name: 'map', type, valueSize: 32, types }, earlier);
}

test.each([
  ['`kptr` holds no reference', [['kptr*inode', 0]], ['kptr_untrusted']],
  [
    '`kptr_ref` holds one',
    [
      ['lock', 0],
      ['kptr_ref*task_struct', 8],
    ],
    ['bpf_spin_lock', 'kptr'],
  ],
  [
    'a later tag spoils every kptr',
    [
      ['kptr*inode', 0],
      ['kptr_untrusted*inode', 8],
      ['lock', 16],
    ],
    ['bpf_spin_lock'],
  ],
  [
    'so does any member that is not aligned to 8',
    [
      ['int', 4],
      ['kptr*inode', 8],
    ],
    [],
  ],
  ['and a struct without a destructor', [['kptr_ref*inode', 0]], []],
  ["and one that is not the kernel's", [['kptr*own', 0]], []],
  [
    'two locks are none',
    [
      ['lock', 0],
      ['lock', 8],
    ],
    [],
  ],
])('without field records, %s', (_name, members, kinds) => {
  expect(accepted(arrayOf(members)).fields.map(({ kind }) => kind)).toEqual(kinds);
});

test('a per-CPU hash cannot hold a kptr', () => {
  expect(verdict(arrayOf([['kptr*inode', 0]], 'percpu_hash'))).toMatch(/^EOPNOTSUPP/);
});

test('an inner map cannot hold a lock', () => {
  const inner = accepted(arrayOf([['lock', 0]]));
  const outer = { ...sizes, name: 'outer', type: 'array_of_maps', valueSize: 4, inner };
  expect(verdict(createMap(outer, earlier))).toMatch(/^ENOTSUPP/);
  expect(verdict(createMap(outer, machine()))).toBe('ok');
});

test('a struct_ops map cannot be made for a link', () => {
  const map = { ...sizes, name: 'ops', type: 'struct_ops', valueSize: 8, flags: MapFlag.link };
  expect(verdict(createMap(map, earlier))).toMatch(/^EINVAL Linux 6.1 has no struct_ops links/);
});

function load(...specs: TypeSpec[]) {
  const builder = new BtfBuilder();
  for (const spec of specs) builder.add(spec);
  return [earlier, machine()].map((context) => loadBtf(builder.build(), context));
}

test("a section's name must be an identifier", () => {
  const [before, now] = load({ kind: 'datasec', name: '.data.a-b', size: 4, variables: [] });
  expect(verdict(before)).toMatch(/Invalid name$/);
  expect(verdict(now)).toBe('ok');
});

test('no struct is an object with special fields', () => {
  const [before, now] = load(
    { kind: 'struct', name: 'bpf_spin_lock', size: 4, members: [] },
    { kind: 'struct', name: 'item', size: 4, members: [{ name: 'lock', type: 1, bitOffset: 0 }] },
  );
  expect([before, now].map((outcome) => accepted(outcome).objectFields.size)).toEqual([0, 1]);
});
