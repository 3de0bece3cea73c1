import { describe, expect, test, vi } from 'vitest';
import { buildBtf, CoreRelocator, describeCoreSpec, typesAreCompatible } from '../src/index.js';
import type { Btf, CoreRelocationKind, TypeSpec } from '../src/index.js';

const [INT, U32, U64, U8, POINTER, FIRST] = [1, 2, 3, 4, 5, 6];
const BASICS: TypeSpec[] = [
  { kind: 'int', name: 'int', size: 4, signed: true },
  { kind: 'int', name: 'unsigned int', size: 4 },
  { kind: 'int', name: 'unsigned long', size: 8 },
  { kind: 'int', name: 'unsigned char', size: 1 },
  { kind: 'ptr', type: 0 },
];

/** The given types get the ids from `FIRST` on. */
const types = (...own: TypeSpec[]) => buildBtf([...BASICS, ...own]);

function struct(
  name: string,
  ...members: [name: string, type: number, bitOffset: number, bits?: number][]
): TypeSpec {
  return {
    kind: 'struct',
    name,
    size: 64,
    members: members.map(([name, type, bitOffset, bitfieldSize]) => ({
      name,
      type,
      bitOffset,
      bitfieldSize,
    })),
  };
}

function resolve(local: Btf, vmlinux: Btf, kind: CoreRelocationKind, access = '0') {
  return new CoreRelocator(local, { vmlinux }).resolve({ kind, typeId: FIRST, access });
}

function valueOf(...args: Parameters<typeof resolve>) {
  const result = resolve(...args);
  return result.outcome === 'resolved' ? result.value : result.outcome;
}

const pid = types(struct('task___old', ['pid', U32, 32]));
const pidOffset = (target: Btf) => resolve(pid, target, 'field_byte_offset', '0:0');

describe('fields', () => {
  test('a field is found by name, in any flavour and inside anonymous members', () => {
    const target = types(
      struct('task___2', ['a', INT, 0], ['', FIRST + 1, 64]),
      struct('', ['pid', U32, 96]),
    );
    expect(pidOffset(target)).toMatchObject({
      value: 20n,
      expected: 4n,
      resize: undefined,
      target: { indexes: [0, 1, 0] },
    });
  });

  test.each([
    ['is missing', types(struct('task', ['tgid', U32, 0]))],
    ['is of another kind', types(struct('task', ['pid', POINTER, 0]))],
    ['has no struct', types()],
  ])('a field that %s is poisoned, and does not exist', (_, target) => {
    expect(pidOffset(target).outcome).toBe('poisoned');
    expect(resolve(pid, target, 'field_exists', '0:0')).toMatchObject({ value: 0n, expected: 1n });
  });

  test('only unsigned integers and pointers may change size', () => {
    expect(pidOffset(types(struct('task', ['pid', U64, 0])))).toMatchObject({
      resize: { from: 4, to: 8, safe: true },
    });
    const signed = types(struct('task', ['pid', FIRST + 1, 0]), {
      kind: 'int',
      name: 'long',
      size: 8,
      signed: true,
    });
    expect(pidOffset(signed)).toMatchObject({ resize: { safe: false } });
    expect(valueOf(pid, signed, 'field_signed', '0:0')).toBe(1n);

    const pointer = types(struct('task', ['mm', POINTER, 0]));
    const narrow = new CoreRelocator(pointer, { vmlinux: pointer, pointerSize: 4 });
    expect(narrow.resolve({ kind: 'field_byte_offset', typeId: FIRST, access: '0:0' })).toMatchObject({
      resize: { from: 8, to: 4, safe: true },
    });
  });

  test('an index must be within the target array, unless that is flexible', () => {
    const withArray = (length: number, ...rest: [string, number, number][]) =>
      types(struct('s', ['a', FIRST + 1, 64], ...rest), { kind: 'array', elementType: U32, length });
    const third = (target: Btf) => valueOf(withArray(4), target, 'field_byte_offset', '1:0:2');
    expect([withArray(3), withArray(2), withArray(0), withArray(0, ['b', INT, 64])].map(third)).toEqual([
      80n,
      'poisoned',
      80n,
      'poisoned',
    ]);
    expect(resolve(withArray(4), withArray(4), 'field_signed', '0:0:2').outcome).toBe('failed');
  });

  test('a bitfield is read with the smallest aligned load that covers it', () => {
    const spec = struct('s', ['f', U8, 38, 4]);
    const kinds = ['field_byte_offset', 'field_byte_size', 'field_lshift_u64', 'field_rshift_u64'] as const;
    expect(kinds.map((kind) => valueOf(types(spec), types(spec), kind, '0:0'))).toEqual([4n, 2n, 54n, 60n]);
    const bigEndian = buildBtf([...BASICS, struct('s', ['f', U8, 33, 4])], { bigEndian: true });
    expect(valueOf(bigEndian, bigEndian, 'field_lshift_u64', '0:0')).toBe(57n);
    expect(resolve(types(spec), types(spec), 'field_byte_size', '0:0')).toMatchObject({
      expected: undefined,
    });
    expect(
      resolve(types(spec), types(struct('s', ['f', U8, 62, 4])), 'field_byte_size', '0:0'),
    ).toMatchObject({ errno: 'E2BIG' });
  });

  test.each(['', '0:', '0:1', '0:0:0', '0:-1', 'x'])('the access %j is refused', (access) => {
    expect(resolve(pid, pid, 'field_exists', access)).toMatchObject({ outcome: 'failed', errno: 'EINVAL' });
  });

  test('a relocation is described by type and field', () => {
    const local = types(
      struct('s', ['a', FIRST + 1, 64]),
      { kind: 'array', elementType: FIRST + 2, length: 2 },
      struct('t', ['f', U8, 3, 1]),
    );
    const result = resolve(local, types(), 'field_byte_offset', '0:0:1:0');
    expect(result.outcome === 'poisoned' && describeCoreSpec(result.local)).toEqual({
      type: 'struct s',
      field: 'a[1].f',
      text: '<byte_off> [6] struct s.a[1].f (0:0:1:0 @ offset 72.3)',
    });
  });
});

describe('candidates', () => {
  test('candidates must agree', () => {
    expect(
      pidOffset(types(struct('task', ['pid', U32, 64]), struct('task', ['pid', U32, 64]))),
    ).toMatchObject({ value: 8n });
    const target = types(struct('task', ['pid', U32, 0]), struct('task', ['pid', U32, 64]));
    expect(pidOffset(target)).toMatchObject({ reason: 'field offset ambiguity: 64 != 0' });
    expect(resolve(pid, target, 'type_id_target')).toMatchObject({
      reason: 'relocation decision ambiguity: success 7 != success 6',
    });
  });

  test('a candidate that failed one relocation is out for the later ones', () => {
    const vmlinux = types(struct('task', ['other', U32, 0]), struct('task', ['pid', U32, 64]));
    const relocator = new CoreRelocator(pid, { vmlinux });
    relocator.resolve({ kind: 'field_exists', typeId: FIRST, access: '0:0' });
    expect(relocator.resolve({ kind: 'type_id_target', typeId: FIRST, access: '0' })).toMatchObject({
      value: 7n,
    });
    expect(valueOf(pid, vmlinux, 'type_id_target')).toBe('failed');
  });

  test('modules are searched only for a name that vmlinux lacks', () => {
    const offsetIn = (vmlinux: Btf) => {
      const modules = vi.fn(() => [buildBtf([struct('task', ['pid', U32, 128])], { base: vmlinux })]);
      const result = new CoreRelocator(pid, { vmlinux, modules }).resolve({
        kind: 'field_byte_offset',
        typeId: FIRST,
        access: '0:0',
      });
      return { ...result, calls: modules.mock.calls.length };
    };
    expect(offsetIn(types())).toMatchObject({ value: 16n, calls: 1 });
    expect(offsetIn(types(struct('task')))).toMatchObject({ outcome: 'poisoned', calls: 0 });
  });

  test('an anonymous type has only a local id', () => {
    expect(valueOf(types(struct('')), types(), 'type_id_local')).toBe(6n);
    expect(valueOf(types(struct('')), types(), 'type_exists')).toBe('failed');
  });
});

describe('types', () => {
  test('a missing type gives 0 for everything', () => {
    const kinds = ['type_exists', 'type_size', 'type_id_target', 'type_matches'] as const;
    expect(kinds.map((kind) => valueOf(pid, types(struct('task', ['pid', U32, 0])), kind))).toEqual([
      1n,
      64n,
      6n,
      1n,
    ]);
    expect(
      kinds.map((kind) => valueOf(pid, types({ kind: 'union', name: 'task', size: 0, members: [] }), kind)),
    ).toEqual([0n, 0n, 0n, 0n]);
  });

  test('a match needs every member, with its size and sign', () => {
    const targets = [
      struct('task', ['x', INT, 0], ['pid', U32, 32]),
      struct('task', ['pid', INT, 0]),
      struct('task', ['x', U32, 0]),
    ];
    expect(targets.map((target) => valueOf(pid, types(target), 'type_matches'))).toEqual([1n, 0n, 0n]);
  });

  test('behind a pointer, only the name and kind must match', () => {
    const pointingTo = (pointee: TypeSpec) =>
      types(struct('s', ['p', FIRST + 1, 0]), { kind: 'ptr', type: FIRST + 2 }, pointee);
    const local = pointingTo(struct('t', ['a', INT, 0]));
    const pointees: TypeSpec[] = [
      struct('t'),
      { kind: 'fwd', name: 't' },
      { kind: 'fwd', name: 't', union: true },
      struct('u'),
    ];
    expect(pointees.map((pointee) => valueOf(local, pointingTo(pointee), 'type_matches'))).toEqual([
      1n,
      1n,
      0n,
      0n,
    ]);
  });

  test('prototypes are compatible by the kinds of their parameters', () => {
    const taking = (...params: number[]) =>
      types({ kind: 'func_proto', returnType: 0, params: params.map((type) => ({ type })) });
    const targets = [taking(U64), taking(POINTER), taking(INT, INT)];
    expect(targets.map((target) => typesAreCompatible(taking(INT), FIRST, target, FIRST))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('cyclic and much-shared types end quickly', () => {
    const cyclic = types(struct('s', ['self', FIRST, 0]));
    expect(resolve(cyclic, cyclic, 'type_matches')).toMatchObject({ reason: 'types are nested too deeply' });
    const levels = Array.from({ length: 30 }, (_, i) =>
      struct(`s${i}`, ['', FIRST + i + 1, 0], ['', FIRST + i + 1, 0], ['b', FIRST + i + 1, 0]),
    );
    const shared = types(...levels, struct('end'));
    expect(valueOf(shared, shared, 'type_matches')).toBe(1n);
    expect(valueOf(types(struct('s0', ['absent', INT, 0])), shared, 'field_exists', '0:0')).toBe(0n);
  });
});

describe('enumerators', () => {
  const enumWith = (name: string, value: bigint, kind: 'enum' | 'enum64' = 'enum') =>
    types({ kind, name: 'e', size: 4, values: [{ name, value }] });
  const local = enumWith('A___old', 1n);

  test('an enumerator is found by name, in an enum of either width', () => {
    expect(resolve(local, enumWith('A', 2n ** 40n, 'enum64'), 'enumval_value')).toMatchObject({
      value: 2n ** 40n,
      expected: 1n,
    });
    expect(valueOf(local, enumWith('B', 1n), 'enumval_exists')).toBe(0n);
    const missing = resolve(local, enumWith('B', 1n), 'enumval_value');
    expect(missing.outcome === 'poisoned' && describeCoreSpec(missing.local).text).toBe(
      '<enumval_value> [6] enum e::A___old = 1',
    );
  });

  test('a 32-bit value is sign-extended even when unsigned, as in libbpf', () => {
    expect(valueOf(local, enumWith('A', 0x80000000n), 'enumval_value')).toBe(0xffffffff80000000n);
  });
});
