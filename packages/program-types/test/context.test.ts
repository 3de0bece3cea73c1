import { verifyAssembly } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { kernelWith, load, returning, store, typeAt } from './programs.js';

const tc = { type: 'sched_cls' };
const xdp = { type: 'xdp' };
const unprivilegedCgroupSkb = { type: 'cgroup_skb', capabilities: [] };
const sock = (hook) => ({ type: 'cgroup_sock', attachType: `cgroup_${hook}` });
const address = (hook) => ({ type: 'cgroup_sock_addr', attachType: `cgroup_${hook}` });
const sockopt = (verb) => ({ type: 'cgroup_sockopt', attachType: `cgroup_${verb}sockopt` });
const skLookup = { type: 'sk_lookup', attachType: 'sk_lookup' };
const netfilter = { type: 'netfilter', attachType: 'netfilter' };
const syscall = { type: 'syscall', sleepable: true };

test.each([
  ['a byte of len', {}, 1, 8, 'scalar'],
  ['two fields at once', {}, 0, 64, 'refused'],
  ['a misaligned part', {}, 1, 16, 'refused'],
  ['data in a socket filter', {}, 76, 32, 'refused'],
  ['sk', {}, 168, 64, 'sock_common_or_null'],
  ['data in tc', tc, 76, 32, 'pkt'],
  ['half of data', tc, 76, 16, 'refused'],
  ['data_meta in tc', tc, 140, 32, 'pkt_meta'],
  ['family in tc', tc, 88, 32, 'refused'],
  ['tstamp_type in tc', tc, 180, 8, 'scalar'],
  ['past the end', tc, 192, 32, 'refused'],
  ['data_end in cgroup_skb', { type: 'cgroup_skb' }, 80, 32, 'pkt_end'],
  ['data_end without privileges', unprivilegedCgroupSkb, 80, 32, 'refused'],
  ['tstamp in lwt', { type: 'lwt_in' }, 152, 64, 'refused'],
  ['mark in sk_skb', { type: 'sk_skb' }, 8, 32, 'refused'],
  ['remote_ip6 in sk_skb', { type: 'sk_skb' }, 112, 32, 'scalar'],
  ['flow_keys', { type: 'flow_dissector' }, 144, 64, 'flow_keys'],
  ['len in a flow dissector', { type: 'flow_dissector' }, 0, 32, 'refused'],
  ['egress_ifindex', xdp, 20, 32, 'refused'],
  ['egress_ifindex in a devmap', { ...xdp, attachType: 'xdp_devmap' }, 20, 32, 'scalar'],
  ['src_ip4 before bind', sock('inet_sock_create'), 24, 32, 'refused'],
  ['src_ip4 after bind', sock('inet4_post_bind'), 24, 32, 'scalar'],
  ['the first byte of family', sock('inet_sock_create'), 4, 8, 'scalar'],
  ['the second byte of family', sock('inet_sock_create'), 5, 8, 'refused'],
  ['user_ip4 for IPv6', address('inet6_connect'), 4, 32, 'refused'],
  ['half of user_ip6', address('inet6_connect'), 16, 64, 'scalar'],
  ['msg_src_ip4 on receiving', address('udp4_recvmsg'), 40, 32, 'refused'],
  ['sk of an address', address('unix_connect'), 64, 64, 'sock'],
  ['optval', sockopt('set'), 8, 64, 'pkt'],
  ['retval on setting', sockopt('set'), 36, 32, 'refused'],
  ['sk in sock_ops', { type: 'sock_ops' }, 184, 64, 'sock_or_null'],
  ['half of bytes_acked', { type: 'sock_ops' }, 176, 32, 'refused'],
  ['data in sk_msg', { type: 'sk_msg' }, 0, 64, 'pkt'],
  ['a byte of eth_protocol', { type: 'sk_reuseport' }, 20, 8, 'refused'],
  ['migrating_sk', { type: 'sk_reuseport' }, 48, 64, 'sock_common_or_null'],
  ['the padding after remote_port', skLookup, 38, 16, 'scalar'],
  ['skb in netfilter', netfilter, 8, 64, 'trusted_ptr_'],
  ['a byte of major', { type: 'cgroup_device' }, 4, 8, 'refused'],
  ['the last register', { type: 'kprobe' }, 160, 64, 'scalar'],
  ['past the registers', { type: 'kprobe' }, 168, 8, 'refused'],
  ['half of a sampled register', { type: 'perf_event' }, 0, 32, 'refused'],
  ['half of sample_period', { type: 'perf_event' }, 172, 32, 'scalar'],
  ["a record's header", { type: 'tracepoint' }, 4, 32, 'refused'],
  ["a record's last bytes", { type: 'tracepoint' }, 8184, 64, 'scalar'],
  ['a thirteenth argument', { type: 'raw_tracepoint' }, 96, 64, 'refused'],
  ['a writable buffer', { type: 'raw_tracepoint_writable' }, 0, 64, 'tp_buffer'],
])('loading %s', (_, options, off, bits, expected) => {
  expect(typeAt(off, bits, options)).toBe(expected);
});

test.each([
  ['cb in a socket filter', {}, 56, 64, true],
  ['across the end of cb', {}, 64, 64, false],
  ['mark in a socket filter', {}, 8, 32, false],
  ['mark in tc', tc, 8, 32, true],
  ['a byte of mark', tc, 8, 8, false],
  ['tstamp in cgroup_skb', { type: 'cgroup_skb' }, 152, 64, true],
  ['tstamp without privileges', unprivilegedCgroupSkb, 152, 64, false],
  ['rx_queue_index', xdp, 16, 32, false],
  ['mark of a new socket', sock('inet_sock_create'), 16, 32, true],
  ['mark of a bound socket', sock('inet6_post_bind'), 16, 32, false],
  ['user_port', address('inet4_bind'), 24, 32, true],
  ['reply', { type: 'sock_ops' }, 4, 32, true],
  ['args[1]', { type: 'sock_ops' }, 8, 32, false],
  ['level on setting', sockopt('set'), 24, 32, true],
  ['level on getting', sockopt('get'), 24, 32, false],
  ['file_pos', { type: 'cgroup_sysctl' }, 4, 32, true],
  ['a register', { type: 'kprobe' }, 0, 64, false],
  ["a system call's data", syscall, 4096, 16, true],
])('storing to %s', (_, options, off, bits, allowed) => {
  const result = verifyAssembly(store(off, bits) + returning(1), options);
  if (allowed) expect(result).toBeAccepted();
  else expect(result).toBeRejected(`invalid bpf_context access off=${off} size=${bits / 8}`);
});

test('a load may extend the sign of a number, but not of a packet pointer', () => {
  expect(verifyAssembly('r0 = *(s32 *)(r1 + 12)\nexit', xdp)).toBeAccepted();
  expect(verifyAssembly('r0 = *(s32 *)(r1 + 0)\nexit', xdp)).toBeRejected('invalid bpf_context access');
});

test('the registers are those of the architecture', () => {
  const kernel = kernelWith({ arch: 'arm64' });
  expect(typeAt(328, 64, { type: 'kprobe', kernel })).toBe('scalar');
  expect(typeAt(336, 64, { type: 'kprobe', kernel })).toBe('refused');
  expect(typeAt(276, 32, { type: 'perf_event', kernel })).toBe('scalar');
});

describe('sockets', () => {
  const common = `${load(168, 64)}if r1 == 0 goto out\n`;
  const cast = (helper) => `${common}call ${helper}\nif r0 == 0 goto out\nr1 = r0\n`;
  const read = (socket, off, bits) => verifyAssembly(`${socket}${load(off, bits)}out:\n${returning(0)}`, tc);

  test('only a full socket has a mark', () => {
    expect(read(common, 16)).toBeRejected('R1 invalid sock_common access off=16 size=4');
    expect(read(cast('bpf_sk_fullsock'), 16)).toBeAccepted();
  });

  test('the padding after dst_port is read with the port or not at all', () => {
    expect(read(common, 48, 32)).toBeAccepted();
    expect(read(common, 50, 16)).toBeRejected('invalid sock_common access');
  });

  test("a TCP socket's counters are read whole", () => {
    expect(read(cast('bpf_tcp_sock'), 80, 64)).toBeAccepted();
    expect(read(cast('bpf_tcp_sock'), 80, 32)).toBeRejected('invalid tcp_sock access');
  });
});

describe('packets', () => {
  const write = `
    r2 = *(u32 *)(r1 + 76)
    r3 = *(u32 *)(r1 + 80)
    r4 = r2
    r4 += 1
    if r4 > r3 goto +1
    *(u8 *)(r2 + 0) = 0
    ${returning(0)}`;

  test.each(['sched_act', 'lwt_xmit', 'sk_skb'])('%s may write them', (type) => {
    expect(verifyAssembly(write, { type })).toBeAccepted();
  });

  test.each(['lwt_in', 'cgroup_skb', 'flow_dissector'])('%s may only read them', (type) => {
    expect(verifyAssembly(write, { type })).toBeRejected('cannot write into packet');
  });

  test('only filters and tc have the classic loads', () => {
    const source = 'r6 = r1\nr0 = *(u8 *)skb[0]\nexit';
    expect(verifyAssembly(source, tc)).toBeAccepted();
    expect(verifyAssembly(source, { type: 'lwt_in' })).toBeRejected('not allowed for this program type');
  });
});

describe('a parameter tagged as the context', () => {
  const structs = Object.fromEntries(
    ['xdp_md', 'pt_regs', 'bpf_raw_tracepoint_args', 'bpf_iter__task'].map((name) => [name, { a: 'u32' }]),
  );
  const verify = (pointee, options) =>
    verifyAssembly(`call inner\n${returning(0)}inner:\n${returning(0)}`, {
      ...options,
      structs,
      functions: { inner: [`${pointee} * __arg_ctx`] },
    });
  const fentry = { type: 'tracing', attachTo: 'vfs_read' };

  test.each([
    ['xdp_md', xdp],
    ['pt_regs', { type: 'kprobe' }],
    ['pt_regs', { type: 'perf_event' }],
    ['u64', { type: 'raw_tracepoint' }],
    ['xdp_md', { type: 'tracepoint' }],
    ['u64', fentry],
    ['bpf_raw_tracepoint_args', { type: 'tracing', attachType: 'trace_raw_tp', attachTo: 'sys_enter' }],
    ['u64', { type: 'lsm', attachTo: 'file_open' }],
  ])('may point to %s in %j', (pointee, options) => {
    expect(verify(pointee, options)).toBeAccepted();
  });

  test.each([
    ['xdp_md', tc, 'should be `struct __sk_buff *`'],
    ['u64', { type: 'kprobe' }, 'should be `struct pt_regs *`'],
    ['u32', { type: 'raw_tracepoint' }, 'should be `struct bpf_raw_tracepoint_args *`'],
    ['bpf_raw_tracepoint_args', fentry, 'should be void pointer'],
  ])('may not point to %s in %j', (pointee, options, message) => {
    expect(verify(pointee, options)).toBeRejected(`arg#0 ${message}`);
  });
});

test('a global function knows the registers by the name that they have on the architecture', () => {
  const verify = (kernel) =>
    verifyAssembly(`call inner\nexit\ninner:\n${load(64, 64)}${returning(0)}`, {
      type: 'kprobe',
      kernel,
      structs: { user_pt_regs: { a: 'u64' } },
      functions: { inner: ['user_pt_regs *'] },
    });
  expect(verify(kernelWith({ arch: 'arm64' }))).toBeAccepted();
  expect(verify(undefined)).toBeRejected('Caller passes invalid args');
});
