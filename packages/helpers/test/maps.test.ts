import { EXIT_IF_NULL, lookup } from '@drybpf/test-kit';
import { MapFlag } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { call, UNPRIVILEGED, valueOf, verifyBody } from './programs.js';

describe('keys and values', () => {
  test('they are as large as the map says', () => {
    const update = (key, value) => verifyBody(call('bpf_map_update_elem', 'map[buffers]', key, value, 0));
    expect(update('fp-4', 'fp-64')).toBeAccepted();
    expect(update('fp-3', 'fp-64')).toBeRejected('R2 off=-3 size=4');
    expect(update('fp-4', 'fp-63')).toBeRejected('R3 off=-63 size=64');
  });

  test('a lookup gives a value or NULL', () => {
    expect(verifyBody(`${valueOf('counters')}r0 = *(u64 *)(r6 + 0)`)).toBeAccepted();
    expect(verifyBody(`${lookup('counters')}r0 = *(u64 *)(r0 + 0)`)).toBeRejected("'map_value_or_null'");
  });

  test('a map that programs may only read is not changed by helpers', () => {
    const maps = { table: { type: 'hash', flags: MapFlag.readOnlyProgram } };
    expect(verifyBody(lookup('table'), { maps })).toBeAccepted();
    expect(verifyBody(call('bpf_map_delete_elem', 'map[table]', 'fp-4'), { maps })).toBeRejected({
      code: 'map-read-only',
      message: 'write into map forbidden',
    });
  });

  test('peeking writes for a queue, and reads for a bloom filter', () => {
    const peek = (map) => verifyBody(call('bpf_map_peek_elem', `map[${map}]`, 'map[rodata][0]+0'));
    expect(peek('bloom_filter')).toBeAccepted();
    expect(peek('queue')).toBeRejected('write into map forbidden');
    expect(peek('sockmap')).toBeRejected({ code: 'socket-map-value' });
  });

  test('new storage may start from a value or from NULL', () => {
    const get = (value) =>
      verifyBody(
        `call bpf_get_current_task_btf${call('bpf_task_storage_get', 'map[task_storage]', 'r0', value, 1)}`,
        { type: 'kprobe' },
      );
    expect(get(0)).toBeAccepted();
    expect(get('fp-8')).toBeAccepted();
    expect(get(1)).toBeRejected('R3 type=scalar expected=fp');
  });
});

describe('map types', () => {
  test.each([
    ['bpf_map_lookup_elem', 'devmap', 'cpumap', ['fp-8']],
    ['bpf_map_delete_elem', 'hash', 'hash_of_maps', ['fp-8']],
    ['bpf_map_pop_elem', 'stack', 'bloom_filter', ['fp-8']],
    ['bpf_map_lookup_percpu_elem', 'percpu_hash', 'hash', ['fp-8', 0]],
    ['bpf_ringbuf_query', 'ringbuf', 'user_ringbuf', [0]],
    ['bpf_redirect_map', 'xskmap', 'array', [0, 0]],
  ])('%s takes %s, and not %s', (helper, fitting, other, rest) => {
    const using = (map) => verifyBody(call(helper, `map[${map}]`, ...rest), { type: 'xdp' });
    expect(using(fitting)).toBeAccepted();
    expect(using(other)).toBeRejected(new RegExp(`cannot pass map_type \\d+ into func ${helper}#`));
  });

  test('a sleepable program may use only some', () => {
    const options = { type: 'syscall', sleepable: true };
    expect(verifyBody('r1 = map[ringbuf]', options)).toBeAccepted();
    expect(verifyBody('r1 = map[lpm_trie]', options)).toBeRejected('Sleepable programs can only use');
  });

  test('only an array of one entry, or an arena, has a value at a fixed address', () => {
    expect(verifyBody('r1 = map[data][0]+63')).toBeAccepted();
    expect(verifyBody('r1 = map[arena][0]+4096')).toBeAccepted();
    expect(verifyBody('r1 = map[data][0]+64')).toBeRejected({ errno: 'EINVAL' });
    expect(verifyBody('r1 = map[counters][0]+0')).toBeRejected({ errno: 'ENOTSUPP' });
    expect(verifyBody('r1 = map[arena][0]+4097')).toBeRejected({ errno: 'ERANGE' });
    expect(verifyBody('r1 = map[hash][0]+0')).toBeRejected('no direct value access');
  });

  test.each([
    ['arena', 'second-arena'],
    ['cgroup_storage', 'second-cgroup-storage'],
  ])('a program has one %s', (type, code) => {
    const maps = { other: { type } };
    expect(
      verifyBody(`r1 = map[${type}]\nr1 = map[${type}]\nr1 = map[percpu_cgroup_storage]`),
    ).toBeAccepted();
    expect(verifyBody(`r1 = map[${type}]\nr1 = map[other]`, { maps })).toBeRejected({ code, errno: 'EBUSY' });
  });

  test('an arena needs CAP_PERFMON', () => {
    expect(verifyBody('r1 = map[arena]', { type: 'socket_filter', capabilities: ['bpf'] })).toBeRejected({
      code: 'arena-needs-capabilities',
    });
  });

  test("a cgroup's storage is never NULL, and takes no flags", () => {
    const get = (flags) =>
      verifyBody(`${call('bpf_get_local_storage', 'map[cgroup_storage]', flags)}r0 = *(u64 *)(r0 + 0)`, {
        type: 'cgroup_skb',
      });
    expect(get(0)).toBeAccepted();
    expect(get(1)).toBeRejected({ code: 'local-storage-flags' });
  });
});

describe('maps of sockets', () => {
  const release = call('bpf_sk_release', 'r6');

  test('a lookup acquires the socket', () => {
    expect(verifyBody(valueOf('sockmap') + release)).toBeAccepted();
    expect(verifyBody(lookup('sockhash') + EXIT_IF_NULL)).toBeRejected('Unreleased reference');
  });

  test('the value to store is a socket, in a program that may store one', () => {
    const store = (value, type) =>
      verifyBody(
        valueOf('sockmap') + call('bpf_map_update_elem', 'map[sockhash]', 'fp-8', value, 0) + release,
        { type },
      );
    expect(store('r6', 'sched_cls')).toBeAccepted();
    expect(store('fp-8', 'sched_cls')).toBeRejected('R3 type=fp expected=sock_common');
    expect(store('r6', 'sk_skb')).toBeRejected(
      'cannot update sockmap in this context\ncannot pass map_type 18',
    );
  });

  test('sock_ops may delete', () => {
    expect(
      verifyBody(call('bpf_map_delete_elem', 'map[sockmap]', 'fp-8'), { type: 'sock_ops' }),
    ).toBeAccepted();
  });
});

describe('tail calls', () => {
  test('they need a program array', () => {
    expect(verifyBody(call('bpf_tail_call', 'ctx', 'map[prog_array]', 0))).toBeAccepted();
    expect(verifyBody(call('bpf_tail_call', 'ctx', 'map[array]', 0))).toBeRejected({
      code: 'tail-call-map-type',
    });
  });

  test('a known index within the map is precise', () => {
    const logOf = (index) =>
      verifyBody(call('bpf_tail_call', 'ctx', 'map[prog_array]', index), { log: 2 }).log;
    expect(logOf(0)).toContain('regs=r3');
    expect(logOf(1)).not.toContain('regs=r3');
  });

  test('without privileges, one call has one map', () => {
    const body = `
      call bpf_get_prandom_u32
      r2 = map[prog_array]
      if r0 == 0 goto +2
      r2 = map[other]
      ${call('bpf_tail_call', 'ctx', 'r2', 0)}
    `;
    const maps = { other: { type: 'prog_array' } };
    expect(verifyBody(body, { maps })).toBeAccepted();
    expect(verifyBody(body, { maps, ...UNPRIVILEGED })).toBeRejected('tail_call abusing map_ptr');
  });
});
