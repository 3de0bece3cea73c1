import { kernel, verifyAssembly } from '@drybpf/test-kit';
import { PROGRAM_TYPES } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { programTypeModels } from '../src/index.js';
import { kernelWith, returning, store } from './programs.js';

const verify = (options, value = 1) => verifyAssembly(returning(value), options);

test('every program type but struct_ops has a model', () => {
  const modelled = new Set(programTypeModels.map((model) => model.type));
  expect(PROGRAM_TYPES.filter((type) => !modelled.has(type))).toEqual(['struct_ops']);
});

describe('before the verifier', () => {
  test.each([
    ['socket_filter', []],
    ['cgroup_skb', []],
    ['sk_reuseport', ['bpf']],
    ['xdp', ['bpf', 'net_admin']],
    ['kprobe', ['bpf', 'perfmon']],
  ])('%s needs %j', (type, capabilities) => {
    expect(verify({ type, capabilities })).toBeAccepted();
    for (const dropped of capabilities) {
      const fewer = capabilities.filter((capability) => capability !== dropped);
      expect(verify({ type, capabilities: fewer })).toBeRejected({ errno: 'EPERM' });
    }
  });

  test.each([
    [{ type: 'unspec' }],
    [{ type: 'cgroup_sock_addr' }],
    [{ type: 'cgroup_skb', attachType: 'xdp' }],
    [{ type: 'syscall', sleepable: true, attachType: 'xdp' }],
    [{ type: 'kprobe', attachTo: 'vfs_read' }],
    [{ type: 'lirc_mode2' }],
  ])('%j is refused without a log', (options) => {
    const result = verify(options);
    expect(result).toBeRejected({ errno: 'EINVAL' });
    expect(result.log).toBe('');
  });

  test('a missing attach type has a default where old loaders left it out', () => {
    expect(verify({ type: 'cgroup_sock' })).toBeAccepted();
  });

  test('a type exists when the kernel was built with it', () => {
    const built = kernelWith({ config: { CONFIG_BPF_LIRC_MODE2: 'y' } });
    expect(verify({ type: 'lirc_mode2', kernel: built })).toBeAccepted();
  });
});

describe('sleeping', () => {
  test('a uprobe may sleep, and XDP may not', () => {
    expect(verify({ type: 'kprobe', sleepable: true })).toBeAccepted();
    expect(verify({ type: 'xdp', sleepable: true })).toBeRejected({ code: 'program-type-not-sleepable' });
  });

  test('a syscall program must', () => {
    expect(verify({ type: 'syscall' })).toBeRejected('Syscall programs can only be sleepable');
  });
});

test.each([
  [{ type: 'cgroup_skb' }, 0, 1],
  [{ type: 'cgroup_skb', attachType: 'cgroup_inet_egress' }, 0, 3],
  [{ type: 'cgroup_sock_addr', attachType: 'cgroup_inet6_bind' }, 0, 3],
  [{ type: 'cgroup_sock_addr', attachType: 'cgroup_udp4_sendmsg' }, 0, 1],
  [{ type: 'cgroup_sock_addr', attachType: 'cgroup_unix_getpeername' }, 1, 1],
  [{ type: 'sock_ops' }, 0, 1],
  [{ type: 'netfilter', attachType: 'netfilter' }, 0, 1],
  [{ type: 'kprobe', attachType: 'trace_kprobe_session' }, 0, 1],
  [{ type: 'tracing', attachTo: 'vfs_read' }, 0, 0],
  [{ type: 'lsm', attachTo: 'file_open' }, -4095, 0],
  [{ type: 'lsm', attachTo: 'audit_rule_known' }, 0, 1],
  [{ type: 'lsm', attachType: 'lsm_cgroup', attachTo: 'socket_bind' }, 0, 1],
  [{ type: 'lsm', attachType: 'lsm_cgroup', attachTo: 'sock_graft' }, 1, 1],
])('%j returns from %i to %i', (options, min, max) => {
  for (const value of [min, max]) expect(verify(options, value)).toBeAccepted();
  for (const value of [min - 1, max + 1]) {
    expect(verify(options, value)).toBeRejected(`should have been in [${min}, ${max}]`);
  }
});

test.each([
  ['socket_filter', 'locks', 'socket filter progs cannot use bpf_spin_lock yet'],
  ['kprobe', 'locks', 'tracing progs cannot use bpf_spin_lock yet'],
  ['perf_event', 'timers', 'tracing progs cannot use bpf_timer yet'],
])('%s may not use a map of %s', (type, map, message) => {
  const source = `r1 = map[${map}]\n${returning(0)}`;
  expect(verifyAssembly(source, { type })).toBeRejected(message);
  expect(verifyAssembly(source, { type: 'sched_cls' })).toBeAccepted();
});

describe('writing to kernel objects', () => {
  const mark =
    kernel.vmlinux.find('nf_conn', 'struct').members.find(({ name }) => name === 'mark').bitOffset / 8;
  const writeEntry = (off, bits) => `
    *(u64 *)(r10 - 8) = 0
    *(u64 *)(r10 - 16) = 0
    r2 = r10
    r2 += -16
    r3 = 12
    r4 = r2
    r5 = 16
    call bpf_xdp_ct_lookup
    if r0 == 0 goto out
    r1 = r0
    ${store(off, bits)}
    call bpf_ct_release
  out:
    ${returning(0)}`;
  const xdp = { type: 'xdp' };

  test("XDP may set a connection's mark, and nothing else of it", () => {
    expect(verifyAssembly(writeEntry(mark, 32), xdp)).toBeAccepted();
    expect(verifyAssembly(writeEntry(mark, 64), xdp)).toBeRejected({ code: 'object-write-past-field' });
    expect(verifyAssembly(writeEntry(0, 32), xdp)).toBeRejected('no write support to nf_conn at off 0');
  });

  test('no other struct may be written', () => {
    const source = `call bpf_get_current_task_btf\nr1 = r0\n${store(0)}${returning(0)}`;
    expect(verifyAssembly(source, xdp)).toBeRejected('only read is supported');
  });
});
