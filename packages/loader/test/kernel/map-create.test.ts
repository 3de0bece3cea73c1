import { buildBtf } from '@drybpf/btf';
import { MapFlag, type Capability, type MapType } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { createMap, loadBtf, type MapRequest } from '../../src/kernel/index.js';
import { accepted, loadStructs, machine, verdict } from './machine.js';

function request(type: MapType, attributes: Partial<MapRequest> = {}): MapRequest {
  return { name: 'm', type, keySize: 4, valueSize: 4, maxEntries: 1, flags: 0, ...attributes };
}
const create = (type: MapType, attributes?: Partial<MapRequest>, context = machine()) =>
  createMap(request(type, attributes), context);
const KEYLESS = { keySize: 0, valueSize: 0 };

describe('attributes', () => {
  test.each<[MapType, Partial<MapRequest>, string]>([
    ['unspec', {}, 'EINVAL'],
    ['array', { keySize: 8 }, 'EINVAL key_size is 8, but must be 4'],
    ['array', { maxEntries: 0 }, 'EINVAL max_entries is 0, but must be at least 1'],
    ['array', { flags: MapFlag.noPrealloc }, 'EINVAL array maps do not take the flags 0x1'],
    ['array', { flags: MapFlag.readOnlyProgram | MapFlag.writeOnlyProgram }, 'EINVAL'],
    ['array', { name: 'a-b' }, 'EINVAL'],
    ['array', { extra: 1n }, 'EINVAL'],
    ['percpu_array', { valueSize: 32768 }, 'ok'],
    ['percpu_array', { valueSize: 32769 }, 'E2BIG'],
    ['percpu_hash', { flags: MapFlag.numaNode }, 'EINVAL'],
    ['hash', { maxEntries: 2 ** 27 + 1 }, 'E2BIG'],
    ['lru_hash', { flags: MapFlag.noPrealloc }, 'ENOTSUPP'],
    ['lpm_trie', { keySize: 8 }, 'EINVAL lpm_trie maps need the flags 0x1'],
    ['lpm_trie', { keySize: 8, flags: MapFlag.noPrealloc }, 'ok'],
    ['stack_trace', { valueSize: 127 * 8 }, 'ok'],
    ['stack_trace', { valueSize: 128 * 8 }, 'EINVAL'],
    ['ringbuf', { ...KEYLESS, maxEntries: 8192 }, 'ok'],
    ['ringbuf', { ...KEYLESS, maxEntries: 12288 }, 'EINVAL'],
    ['queue', { keySize: 0, maxEntries: 2 ** 30 }, 'E2BIG'],
    ['bloom_filter', { keySize: 0, extra: 16n }, 'EINVAL'],
    ['sockhash', { keySize: 513 }, 'E2BIG'],
    ['task_storage', { maxEntries: 0, flags: MapFlag.noPrealloc }, 'EINVAL the key and the value need BTF'],
    ['arena', { ...KEYLESS, flags: MapFlag.mmapable, extra: 0xfffff000n }, 'ok'],
    ['arena', { ...KEYLESS, flags: MapFlag.mmapable, extra: 0xfffff000n, maxEntries: 2 }, 'ERANGE'],
    ['struct_ops', {}, 'EINVAL'],
    [
      'struct_ops',
      { kernelValueType: { btf: buildBtf([{ kind: 'struct', size: 4, members: [] }]), id: 1 } },
      'ok',
    ],
  ])('%s, case %#', (type, attributes, expected) => {
    expect(verdict(create(type, attributes)).slice(0, expected.length)).toBe(expected);
  });

  test('the kernel adjusts names, flags and entries', () => {
    expect(accepted(create('array', { name: 'a_name_of_18_chars', flags: MapFlag.readOnly }))).toMatchObject({
      name: 'a_name_of_18_ch',
      flags: 0,
    });
    expect(accepted(create('devmap')).flags).toBe(MapFlag.readOnlyProgram);
    expect(accepted(create('lru_hash', { maxEntries: 5, flags: MapFlag.noCommonLru })).maxEntries).toBe(8);
  });

  test.each<[MapType, Capability[], string]>([
    ['hash', [], 'ok'],
    ['lru_hash', [], 'EPERM lru_hash maps need CAP_BPF'],
    ['sockmap', ['bpf'], 'EPERM sockmap maps need CAP_NET_ADMIN'],
    ['sockmap', ['sys_admin'], 'ok'],
  ])('%s with the capabilities %j', (type, capabilities, expected) => {
    expect(verdict(create(type, {}, machine({}, capabilities)))).toBe(expected);
  });

  test('a kernel may lack a type', () => {
    const options = new Map([
      ['CONFIG_BPF_SYSCALL', 'y'],
      ['CONFIG_NET', 'y'],
      ['CONFIG_NR_CPUS', '16'],
    ]);
    const vmlinux = buildBtf([{ kind: 'enum', name: 'bpf_map_type', size: 4, values: [] }]);
    const small = machine({ config: (name) => options.get(name), vmlinux, release: '6.1' });
    expect(verdict(create('xskmap', {}, small))).toBe(
      'EINVAL xskmap maps need a kernel with CONFIG_XDP_SOCKETS',
    );
    expect(verdict(create('cpumap', { maxEntries: 17 }, small))).toMatch(/^E2BIG/);
    expect(verdict(create('arena', {}, small))).toBe('EINVAL Linux 6.1 has no arena maps');
  });

  test('a map-in-map remembers the shape of its inner map', () => {
    const outer = accepted(create('array_of_maps', { inner: accepted(create('hash', { valueSize: 24 })) }));
    expect(outer.inner).toMatchObject({ name: '', type: 'hash', valueSize: 24 });
    expect(verdict(create('hash_of_maps'))).toMatch(/^EINVAL/);
    expect(verdict(create('hash_of_maps', { inner: outer }))).toMatch(/^EINVAL/);
    expect(verdict(create('hash_of_maps', { inner: accepted(create('prog_array')) }))).toMatch(/^ENOTSUPP/);
  });
});

describe('types', () => {
  function withValue(type: MapType, members: string[], attributes: Partial<MapRequest> = {}) {
    const btf = accepted(loadStructs({ value: members }));
    return create(type, {
      valueSize: btf.types.sizeOf(2),
      types: { btf, keyId: 1, valueId: 2 },
      ...attributes,
    });
  }

  test.each<[MapType, string, Partial<MapRequest>, string]>([
    ['hash', 'int', { valueSize: 4 }, "EINVAL the value's type does not have 4 bytes"],
    ['devmap', 'int', {}, 'ENOTSUPP devmap maps take no BTF'],
    ['lru_hash', 'bpf_timer', {}, 'ok'],
    ['lru_hash', 'bpf_spin_lock', {}, 'EOPNOTSUPP lru_hash maps cannot hold a bpf_spin_lock'],
    ['percpu_array', 'kptr*task_struct', {}, 'ok'],
    ['percpu_array', 'bpf_wq', {}, 'EOPNOTSUPP percpu_array maps cannot hold a bpf_wq'],
    [
      'array',
      'bpf_timer',
      { flags: MapFlag.readOnlyProgram },
      'EACCES programs must be able to read and write a value with a bpf_timer',
    ],
  ])('%s with a value of %s', (type, member, attributes, expected) => {
    expect(verdict(withValue(type, [member], attributes))).toBe(expected);
  });

  test('malformed special fields leave a map without any', () => {
    expect(accepted(withValue('hash', ['int', 'bpf_timer'])).fields).toEqual([
      { kind: 'bpf_timer', offset: 8, size: 16 },
    ]);
    expect(accepted(withValue('hash', ['bpf_timer', 'bpf_timer'])).fields).toEqual([]);
  });

  test('global data has no key type, and its variables may be special', () => {
    const types = buildBtf([
      { kind: 'struct', name: 'bpf_spin_lock', size: 4, members: [] },
      { kind: 'var', name: 'lock', type: 1 },
      { kind: 'datasec', name: '.bss', size: 16, variables: [{ type: 2, offset: 12, size: 4 }] },
    ]);
    const section = {
      valueSize: 16,
      types: { btf: accepted(loadBtf(types, machine())), keyId: 0, valueId: 3 },
    };
    expect(accepted(create('array', section)).fields).toEqual([
      { kind: 'bpf_spin_lock', offset: 12, size: 4 },
    ]);
    expect(verdict(create('array', { ...section, maxEntries: 2 }))).toMatch(/^EINVAL the key needs/);
    expect(verdict(create('hash', section))).toBe('EINVAL the key needs a type');
  });
});
