import { loadBundledKernel } from '@drybpf/linux';
import { expect, test } from 'vitest';
import { assembleRequest } from '../src/request.js';

const kernel = await loadBundledKernel();

test('only the maps that the source names are made, once each', () => {
  const { maps, instructions } = assembleRequest(
    'r1 = map[hash]\nr2 = map[rodata][0]+1\nr3 = map[hash]',
    kernel,
  );
  expect(maps.map(({ type }) => type)).toEqual(['hash', 'array']);
  expect(instructions.map(({ imm }) => imm)).toEqual([0, 0, 1, 1, 0, 0]);
  expect(maps[1]).toMatchObject({ valueSize: 9, frozen: true });
});

test('special fields are found where C would put them', () => {
  const { maps, btf } = assembleRequest('r1 = map[items]', kernel, {
    structs: { item: { key: 'u8[3]', link: 'bpf_list_node' } },
    maps: {
      items: {
        value: {
          lock: 'bpf_spin_lock',
          head: 'bpf_list_head __contains(item, link)',
          tasks: 'task_struct __kptr *[2]',
        },
      },
    },
  });
  expect(maps[0].fields.map(({ kind, offset }) => `${kind} ${offset}`)).toEqual([
    'bpf_spin_lock 0',
    'bpf_list_head 8',
    'kptr 24',
    'kptr 32',
  ]);
  expect(maps[0].fields[1]).toHaveProperty('nodeOffset', 8);
  expect(btf.objectFields.get(btf.types.find('item').id)).toEqual([
    { kind: 'bpf_list_node', offset: 8, size: 24 },
  ]);
});

test('subprograms are static unless their parameters are listed', () => {
  const source = 'call add\nr2 = subprog[each]\nexit\nadd: exit\neach: exit';
  const { btf, funcInfo } = assembleRequest(source, kernel, {
    functions: { add: ['int', 'void * __arg_ctx'] },
  });
  expect(funcInfo.map(({ typeId }) => btf.types.type(typeId))).toMatchObject([
    { name: 'main', linkage: 'global' },
    { name: 'add', linkage: 'global' },
    { name: 'each', linkage: 'static' },
  ]);
  expect(btf.types.declTags(funcInfo[1].typeId, 1)).toEqual(['arg:ctx']);
});

test.each([
  [{ type: 'tracing', attachTo: 'vfs_read' }, 'vfs_read'],
  [{ type: 'tracing', attachType: 'trace_raw_tp', attachTo: 'sched_switch' }, 'btf_trace_sched_switch'],
  [{ type: 'lsm', attachTo: 'file_open' }, 'bpf_lsm_file_open'],
  [{ type: 'struct_ops', attachTo: 'tcp_congestion_ops.init' }, 'tcp_congestion_ops'],
])('%j attaches to %s', (options, name) => {
  const { btf, id } = assembleRequest('exit', kernel, options).attachTarget;
  expect(btf.type(id).name).toBe(name);
});

test('a mistake in a test is an error, and no verdict', () => {
  expect(() => assembleRequest('r1 = map[constructor]', kernel)).toThrow("there is no map 'constructor'");
  expect(() => assembleRequest('exit', kernel, { type: 'lsm', attachTo: 'nowhere' })).toThrow("no 'nowhere'");
  expect(() => assembleRequest('exit', kernel, { structs: { a: { b: 'nothing' } } })).toThrow(
    "no type 'nothing'",
  );
});
