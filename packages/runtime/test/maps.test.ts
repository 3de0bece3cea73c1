import { MapFlag } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { Runtime } from '../src/index.js';
import { bytes, call, defineMap, hex, kernel, load, request, run, thrown } from './support.js';

const create = (type, fields?) => new Runtime({ kernel }).map(defineMap(type, fields));
const codeOf = (action) => thrown(action).code;
const lookup = call('bpf_map_lookup_elem', 'map[0]', 'fp-4');

test('an array has every key, and no other', () => {
  const map = create('array');
  map.set(1, 5);
  expect([map.get(0), map.get(1), map.get(2)]).toEqual([0n, 5n, undefined]);
  expect(map.entries()).toEqual([[1, 5n]]);
  expect(codeOf(() => map.set(2, 0))).toBe('E2BIG');
  expect(codeOf(() => map.set(0, 0, { flag: 'noexist' }))).toBe('EEXIST');
  expect(codeOf(() => map.delete(0))).toBe('EINVAL');
});

test('a hash map fills up', () => {
  const map = create('hash');
  expect(codeOf(() => map.set(1, 1, { flag: 'exist' }))).toBe('ENOENT');
  for (const key of [1, 2, 2]) map.set(key, key);
  expect(codeOf(() => map.set(3, 3))).toBe('E2BIG');
  expect(codeOf(() => map.set(1, 1, { flag: 'noexist' }))).toBe('EEXIST');
  expect([map.delete(1), map.delete(1), map.entries()]).toEqual([true, false, [[2, 2n]]]);
});

test('an LRU map evicts what programs used least recently, whatever user space reads', () => {
  const {
    program,
    maps: [map],
  } = load(`${lookup}\nexit`, { maps: [defineMap('lru_hash')] });
  map.set(0, 1);
  map.set(1, 1);
  program.run();
  map.get(1);
  map.set(2, 1);
  expect(map.entries().map(([key]) => key)).toEqual([0, 2]);
});

test('a program sees the value of its own CPU', () => {
  const {
    program,
    maps: [map],
  } = load(`${lookup}\n*(u64 *)(r0 +0) = 9\nexit`, { maps: [defineMap('percpu_hash')] });
  map.set(0, 1);
  map.set(0, 3, { cpu: 3 });
  program.run({ cpu: 2 });
  expect(map.getPerCpu(0)).toEqual([1n, 1n, 9n, 3n]);
  expect(() => program.run({ cpu: 4 })).toThrow('there is no CPU 4');
});

test('a trie finds the longest prefix', () => {
  const map = create('lpm_trie', { keySize: 8 });
  const key = (length, ...address) => Uint8Array.of(length, 0, 0, 0, ...address);
  map.set(key(8, 10, 0, 0, 0), 8);
  map.set(key(20, 10, 1, 16, 0), 20);
  const found = [key(32, 10, 1, 31, 9), key(32, 10, 1, 32, 0), key(16, 10, 1, 16, 0), key(32, 11, 0, 0, 0)];
  expect(found.map((address) => map.get(address))).toEqual([20n, 8n, 8n, undefined]);
  expect(codeOf(() => map.set(key(0, 0, 0, 0, 0), 0))).toBe('ENOSPC');
  expect(codeOf(() => map.set(key(33, 0, 0, 0, 0), 0))).toBe('EINVAL');
  expect(map.delete(key(8, 10, 9, 9, 9))).toBe(true);
});

test.each([
  ['queue', 2n, 3n],
  ['stack', 3n, 2n],
])('a %s drops its oldest value only if asked', (type, first, second) => {
  const {
    program,
    maps: [map],
  } = load(`${call('bpf_map_pop_elem', 'map[0]', 'fp-8')}\nr0 = *(u64 *)(r10 -8)\nexit`, {
    maps: [defineMap(type)],
  });
  map.push(1);
  map.push(2);
  expect(codeOf(() => map.push(3))).toBe('E2BIG');
  map.push(3, { flag: 'exist' });
  expect([program.run().r0, map.pop(), map.pop()]).toEqual([first, second, undefined]);
});

test('a Bloom filter knows what was pushed', () => {
  const {
    program,
    maps: [map],
  } = load(`${call('bpf_map_peek_elem', 'map[0]', 'fp-8')}\nexit`, { maps: [defineMap('bloom_filter')] });
  expect(program.run().returnValue).toBe(-2);
  map.push(0);
  expect(program.run().returnValue).toBe(0);
});

describe('a ring buffer', () => {
  const maps = [defineMap('ringbuf', { maxEntries: 32 })];
  const reserve = `${call('bpf_ringbuf_reserve', 'map[0]', 2, 0)}\nr6 = r0`;

  test('hands on what was submitted, and not what was discarded', () => {
    const source = (end) => `${reserve}\n*(u16 *)(r6 +0) = 0x201\n${call(end, 'r6', 0)}\nexit`;
    const drained = ['bpf_ringbuf_submit', 'bpf_ringbuf_discard'].map((end) => {
      const {
        program,
        maps: [ring],
      } = load(source(end), { maps });
      program.run();
      return ring.drain().map(hex);
    });
    expect(drained).toEqual([['0102'], []]);
  });

  test('is full until it is drained', () => {
    const {
      program,
      maps: [ring],
    } = load(`${call('bpf_ringbuf_output', 'map[0]', 'fp-8', 8, 0)}\nexit`, { maps });
    expect([program.run().returnValue, program.run().returnValue]).toEqual([0, -11]);
    ring.drain();
    expect(program.run().returnValue).toBe(0);
  });

  test('takes a record away when it is submitted', () => {
    const source = `${reserve}\n${call('bpf_ringbuf_submit', 'r6', 0)}\n*(u8 *)(r6 +0) = 1\nexit`;
    expect(() => run(source, { maps })).toThrow('a record of map m, which was freed');
  });

  test('can run from user space to a program', () => {
    const source = `${call('bpf_user_ringbuf_drain', 'map[0]', 'subprog[f]', 0, 0)}\nexit\nf: r0 = 0\nexit`;
    const {
      program,
      maps: [ring],
    } = load(source, { maps: [defineMap('user_ringbuf', { maxEntries: 4096 })] });
    ring.push(bytes('01'));
    ring.push(bytes('02'));
    expect([program.run().returnValue, program.run().returnValue]).toEqual([2, 0]);
  });
});

test('a perf sample can carry the start of the packet', () => {
  const source = `r6 = r1\n*(u8 *)(r10 -1) = 7\n${call('bpf_perf_event_output', 'ctx', 'map[0]', '0x2ffffffff', 'fp-1', 1)}\nexit`;
  const {
    program,
    maps: [events],
  } = load(source, { type: 'xdp', maps: [defineMap('perf_event_array')] });
  program.run({ packet: new Uint8Array(14).fill(0xab) });
  expect(events.drain().map(hex)).toEqual(['07abab']);
});

test('a map of maps takes only maps like its template', () => {
  const source = `${lookup}\n${call('bpf_map_lookup_elem', 'r0', 'fp-4')}\nr0 = *(u64 *)(r0 +0)\nexit`;
  const {
    runtime,
    program,
    maps: [outer],
  } = load(source, { maps: [defineMap('array_of_maps', { inner: defineMap('array') })] });
  const inner = runtime.map(defineMap('array'));
  inner.set(0, 6);
  outer.set(0, inner);
  expect([program.run().r0, outer.get(0) === inner]).toEqual([6n, true]);
  expect(codeOf(() => outer.set(1, runtime.map(defineMap('array', { maxEntries: 3 }))))).toBe('EINVAL');
  expect(() => outer.set(1, create('array'))).toThrow('belongs to another runtime');
});

test('a program array holds programs of one type', () => {
  const {
    runtime,
    maps: [programs],
  } = load('r1 = map[0]\nexit', { maps: [defineMap('prog_array')] });
  expect(codeOf(() => programs.set(0, runtime.loadProgram(request('exit', { type: 'xdp' }))))).toBe('EINVAL');
});

test('each task has its own storage', () => {
  const source = `call bpf_get_current_task_btf\nr6 = r0\n${call('bpf_task_storage_get', 'map[0]', 'r6', 0, 1)}
    r1 = 1\nlock *(u64 *)(r0 +0) += r1\nexit`;
  const {
    runtime,
    program,
    maps: [storage],
  } = load(source, { maps: [defineMap('task_storage', { maxEntries: 0 })] });
  program.run({ repeat: 2 });
  runtime.task.pid = 7;
  program.run();
  expect(storage.entries().map(([, count]) => count)).toEqual([2n, 1n]);
  expect(storage.get(runtime.taskAddress)).toBe(1n);
});

test('bpf_for_each_map_elem visits each entry', () => {
  const source = `${call('bpf_for_each_map_elem', 'map[0]', 'subprog[f]', 0, 0)}\nexit
    f: r2 = *(u32 *)(r2 +0)\n*(u64 *)(r3 +0) = r2\nr0 = 0\nexit`;
  const {
    program,
    maps: [map],
  } = load(source, { maps: [defineMap('hash')] });
  for (const key of [4, 5]) map.set(key, 0);
  expect([program.run().returnValue, map.entries()]).toEqual([
    2,
    [
      [4, 4n],
      [5, 5n],
    ],
  ]);
});

test('a deleted value lasts until the run is over', () => {
  const source = `${lookup}\nr6 = r0\n${call('bpf_map_delete_elem', 'map[0]', 'fp-4')}\nr0 = *(u64 *)(r6 +0)\nexit`;
  const {
    program,
    maps: [map],
  } = load(source, { maps: [defineMap('hash')] });
  map.set(0, 8);
  expect([program.run().r0, map.entries()]).toEqual([8n, []]);
});

test('read-only and frozen maps refuse writes', () => {
  const maps = [defineMap('array', { flags: MapFlag.readOnlyProgram, frozen: true })];
  const {
    program,
    maps: [map],
  } = load(`${lookup}\n*(u8 *)(r0 +0) = 1\nexit`, { maps });
  expect(() => program.run()).toThrow('a value of map m, which is read-only');
  expect(codeOf(() => map.set(0, 1))).toBe('EPERM');
});

test('an arena has only the pages that were allocated', () => {
  const source = `${call('bpf_arena_alloc_pages', 'map[0]', 0, 1, -1, 0)}\nr7 = r0\nr6 = addr_space_cast(r0, 0, 1)
    *(u32 *)(r6 +0) = 1\n*(u32 *)(r6 +4096) = 10\nr8 = *(u32 *)(r6 +0)\nr1 = *(u32 *)(r6 +4096)\nr8 += r1
    ${call('bpf_arena_free_pages', 'map[0]', 'r7', 1)}\nr1 = *(u32 *)(r6 +0)\nr8 += r1
    ${call('bpf_arena_alloc_pages', 'map[0]', 0, 3, -1, 0)}\nr0 += r8\nexit`;
  expect(run(source, { maps: [defineMap('arena')] }).r0).toBe(1n);
});

describe('a timer', () => {
  const maps = [defineMap('hash', { valueSize: 24, fields: [{ kind: 'bpf_timer', offset: 8, size: 16 }] })];
  const source = `${lookup}\nr7 = r0\nr7 += 8\n${call('bpf_timer_init', 'r7', 'map[0]', 1)}
    ${call('bpf_timer_set_callback', 'r7', 'subprog[tick]')}\n${call('bpf_timer_start', 'r7', 100, 0)}\nexit
    tick: r1 = 1\nlock *(u64 *)(r3 +0) += r1\nr7 = r3\nr7 += 8\n${call('bpf_timer_start', 'r7', 100, 0)}\nexit`;

  function started() {
    const {
      runtime,
      program,
      maps: [map],
    } = load(source, { maps });
    map.set(0, new Uint8Array(24));
    program.run();
    return { runtime, map };
  }

  test('fires as the clock passes it', () => {
    const { runtime, map } = started();
    const counts = [99, 1, 250].map((time) => (runtime.advance(time), map.getBytes(0)[0]));
    expect(counts).toEqual([0, 1, 3]);
  });

  test('goes with its value', () => {
    const { runtime, map } = started();
    map.set(0, new Uint8Array(24));
    runtime.advance(1000);
    expect(map.getBytes(0)[0]).toBe(0);
  });
});

test('a frozen map can be read, and not changed', () => {
  const map = create('hash');
  map.set(1, 5);
  map.freeze();
  expect([() => map.set(1, 6), () => map.delete(1)].map(codeOf)).toEqual(['EPERM', 'EPERM']);
  expect(map.get(1)).toBe(5n);
});
