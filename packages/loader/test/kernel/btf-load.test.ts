import { Btf, buildBtf, type TypeSpec } from '@drybpf/btf';
import { describe, expect, test } from 'vitest';
import { loadBtf } from '../../src/kernel/index.js';
import { accepted, loadStructs, machine, moduleTypes, verdict, vmlinux } from './machine.js';

const INT: TypeSpec = { kind: 'int', name: 'int', size: 4 };
/** The given types get the ids from 2 on; 1 is `int`. */
const load = (...types: TypeSpec[]) => verdict(loadBtf(buildBtf([INT, ...types]), machine()));
const holding = (type: number, bitOffset = 0, bitfieldSize = 0): TypeSpec => ({
  kind: 'struct',
  name: 's',
  size: 8,
  members: [{ name: 'm', type, bitOffset, bitfieldSize }],
});

describe('types', () => {
  test.each<[string, TypeSpec[]]>([
    ['EINVAL [2] TYPEDEF a$b: Invalid name', [{ kind: 'typedef', name: 'a$b', type: 1 }]],
    ['EINVAL [2] PTR p: Invalid name', [{ kind: 'ptr', name: 'p', type: 1 }]],
    [
      'ENOTSUPP [2] INT c: Unsupported encoding',
      [{ kind: 'int', name: 'c', size: 1, signed: true, char: true }],
    ],
    ['EINVAL [2] ENUM e: Unexpected size', [{ kind: 'enum', name: 'e', size: 3, values: [] }]],
    ['EINVAL [2] VAR v: Linkage not supported', [{ kind: 'var', name: 'v', type: 1, linkage: 'extern' }]],
    [
      'EINVAL [2] VAR v: Invalid type_id',
      [
        { kind: 'var', name: 'v', type: 3 },
        { kind: 'fwd', name: 'f' },
      ],
    ],
    ['EINVAL [2] DATASEC .bss: size == 0', [{ kind: 'datasec', name: '.bss', size: 0, variables: [] }]],
    [
      'EINVAL [3] DATASEC .bss: v: Invalid size',
      [
        { kind: 'var', name: 'v', type: 1 },
        { kind: 'datasec', name: '.bss', size: 4, variables: [{ type: 2, offset: 0, size: 2 }] },
      ],
    ],
    ['EINVAL [2] PTR (anon): Invalid type_id', [{ kind: 'ptr', type: 9 }]],
    ['EINVAL [2] STRUCT s: m: Member exceeds struct_size', [holding(1, 40)]],
    ['EINVAL [2] STRUCT s: m: Invalid member bitfield_size', [holding(1, 0, 33)]],
    ['EINVAL [2] STRUCT s: m: Invalid member', [holding(3), { kind: 'const', type: 0 }]],
    [
      'EINVAL [2] ARRAY (anon): Array size overflows U32_MAX',
      [{ kind: 'array', elementType: 1, length: 2 ** 30 }],
    ],
    [
      'EINVAL [2] FUNC f: Invalid arg#1',
      [
        { kind: 'func', name: 'f', type: 3 },
        { kind: 'func_proto', returnType: 0, params: [{ type: 1 }] },
      ],
    ],
    [
      'EINVAL [2] FUNC_PROTO (anon): Invalid arg#1',
      [{ kind: 'func_proto', returnType: 0, params: [{ type: 0 }, { type: 1 }] }],
    ],
    [
      'EINVAL [3] DECL_TAG t: Invalid component_idx',
      [holding(1), { kind: 'decl_tag', name: 't', type: 2, component: 1 }],
    ],
    [
      "EINVAL [2] CONST (anon): Type tags don't precede modifiers",
      [
        { kind: 'const', type: 3 },
        { kind: 'type_tag', name: 't', type: 1 },
      ],
    ],
    ['EEXIST [2] STRUCT s: Loop detected', [holding(2)]],
    [
      'EEXIST [2] PTR (anon): Loop detected',
      [
        { kind: 'ptr', type: 3 },
        { kind: 'const', type: 2 },
      ],
    ],
    ['ok', [holding(3), { kind: 'ptr', type: 2 }]],
  ])('%s', (expected, types) => {
    expect(load(...types)).toBe(expected);
  });

  test('depth counts only the types not yet checked', () => {
    const forwards = (length: number) =>
      Array.from({ length }, (_, i): TypeSpec => ({ kind: 'ptr', type: i + 1 < length ? i + 3 : 1 }));
    expect(load(...forwards(32))).toBe('ok');
    expect(load(...forwards(33))).toBe('E2BIG [2] PTR (anon): Exceeded max resolving depth:32');
    expect(load(...forwards(99).map((_, i): TypeSpec => ({ kind: 'ptr', type: i + 1 })))).toBe('ok');
  });

  test('the header must be plain, and the caller privileged', () => {
    const { bytes } = buildBtf([INT]);
    expect(verdict(loadBtf(Btf.parse(bytes.with(3, 1)), machine()))).toBe('ENOTSUPP Unsupported flags');
    expect(verdict(loadBtf(Btf.parse(Uint8Array.of(...bytes, 0)), machine()))).toBe(
      'EINVAL Unsupported section found',
    );
    expect(verdict(loadBtf(buildBtf([]), machine()))).toBe('EINVAL No type found');
    expect(verdict(loadBtf(Btf.parse(bytes), machine({}, [])))).toBe('EPERM loading BTF needs CAP_BPF');
  });
});

describe('objects', () => {
  const LIST = 'bpf_list_head contains:item:bpf_list_node';

  test('a list knows its values and their node', () => {
    const { types, objectFields } = accepted(
      loadStructs({ owner: ['bpf_spin_lock', LIST], item: ['int', 'bpf_list_node'] }),
    );
    expect([...objectFields]).toEqual([
      [
        2,
        [
          { kind: 'bpf_spin_lock', offset: 0, size: 4 },
          { kind: 'bpf_list_head', offset: 8, size: 16, value: { btf: types, id: 3 }, nodeOffset: 8 },
        ],
      ],
      [3, [{ kind: 'bpf_list_node', offset: 8, size: 24 }]],
    ]);
  });

  test("a kptr points to the kernel's struct, a module's, or the program's own", () => {
    const { types, objectFields } = accepted(
      loadStructs({ s: ['kptr*task_struct', 'kptr*widget', 'percpu_kptr*own'], own: ['int'] }),
    );
    const pointees =
      objectFields.get(2)?.flatMap((field) => ('pointee' in field ? [field.pointee] : [])) ?? [];
    expect(pointees.map(({ btf, id }) => [[vmlinux, moduleTypes, types].indexOf(btf), id])).toEqual([
      [0, 1],
      [1, 3],
      [2, 3],
    ]);
  });

  test("a kptr to an anonymous struct points to the program's own", () => {
    const kernel = machine({ vmlinux: buildBtf([{ kind: 'struct', size: 0, members: [] }]), modules: [] });
    const types = buildBtf([
      holding(2),
      { kind: 'ptr', type: 3 },
      { kind: 'type_tag', name: 'kptr', type: 4 },
      { kind: 'struct', size: 0, members: [] },
    ]);
    expect(accepted(loadBtf(types, kernel)).objectFields.get(1)).toMatchObject([{ pointee: { id: 4 } }]);
  });

  test('nested fields count, but only a direct one makes a struct an object', () => {
    const { objectFields } = accepted(
      loadStructs({
        pair: ['int', 'kptr*task_struct'],
        wrapper: ['pair'],
        locked: ['bpf_spin_lock', 'pair[2]'],
      }),
    );
    expect([...objectFields.keys()]).toEqual([2, 4]);
    expect(objectFields.get(4)?.map((field) => field.offset)).toEqual([0, 16, 32]);
  });

  test.each<[RegExp, Record<string, string[]>]>([
    [/^E2BIG .* more than one bpf_spin_lock/, { s: ['bpf_spin_lock', 'bpf_spin_lock'] }],
    [/^E2BIG .* more than 11 special fields/, { s: ['bpf_spin_lock', 'kptr*own[11]'] }],
    [/^EINVAL .* cannot be in an array/, { s: ['bpf_spin_lock', 'bpf_list_node[2]'] }],
    [/^EINVAL .* type tag 'rcu'/, { s: ['bpf_spin_lock', 'rcu*task_struct'] }],
    [/^ENOENT .* no destructor for a kptr to struct inode/, { s: ['kptr*inode'] }],
    [/^ok/, { s: ['kptr_untrusted*inode'] }],
    [/^EINVAL .* needs a bpf_spin_lock/, { s: [LIST], item: ['bpf_list_node'] }],
    [/^EINVAL .* exactly one tag/, { s: ['bpf_spin_lock', 'bpf_rb_root'] }],
    [/^ENOENT .* unknown struct 'item'/, { s: ['bpf_spin_lock', LIST] }],
    [/^ENOENT .* no member 'bpf_list_node'/, { s: ['bpf_spin_lock', LIST], item: ['int'] }],
    [/^EINVAL .* needs a bpf_refcount/, { s: ['bpf_list_node', 'bpf_rb_node'] }],
    [/^ELOOP/, { item: ['bpf_spin_lock', LIST, 'bpf_list_node'] }],
    [/^ELOOP/, { a: ['kptr*b'], b: ['kptr*a'] }],
    [/^ok/, { a: ['kptr*b'], b: ['kptr_untrusted*a'] }],
  ])('%s for %j', (expected, structs) => {
    expect(verdict(loadStructs(structs))).toMatch(expected);
  });

  test('ownership may be 8 objects deep', () => {
    const chain = (length: number) =>
      Object.fromEntries(Array.from({ length }, (_, i) => [`s${i}`, [`kptr*s${i + 1}`]]));
    expect(verdict(loadStructs(chain(8)))).toBe('ok');
    expect(verdict(loadStructs(chain(9)))).toMatch(/^ELOOP \[2] STRUCT s0/);
  });

  test('a struct that is nested many times over is searched quickly', () => {
    const levels = Object.fromEntries(
      Array.from({ length: 30 }, (_, i) => [`s${i + 1}`, Array<string>(4).fill(`s${i}`)]),
    );
    expect(verdict(loadStructs({ ...levels, top: ['bpf_spin_lock', 's30'] }))).toBe('ok');
  });
});
