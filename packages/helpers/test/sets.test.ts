import { EXIT_IF_NULL, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { call, UNPRIVILEGED, verifyBody } from './programs.js';

const fentry = (attachTo) => ({ type: 'tracing', attachTo });
const iterator = (attachTo) => ({ type: 'tracing', attachType: 'trace_iter', attachTo });
const lsm = (attachTo, sleepable = false) => ({ type: 'lsm', attachTo, sleepable });
const lsmCgroup = (attachTo) => ({ type: 'lsm', attachType: 'lsm_cgroup', attachTo });
const sockAddr = (attachType) => ({ type: 'cgroup_sock_addr', attachType });
const congestion = (member) => ({ type: 'struct_ops', attachTo: `tcp_congestion_ops.${member}` });
const holding = (type, ...capabilities) => ({ type, capabilities });

test.each([
  ['bpf_skb_store_bytes', { type: 'sched_cls' }, { type: 'socket_filter' }],
  ['bpf_skb_pull_data', { type: 'lwt_out' }, { type: 'lwt_seg6local' }],
  ['bpf_probe_read', { type: 'kprobe' }, { type: 'xdp' }],
  ['bpf_ktime_get_coarse_ns', { type: 'xdp' }, { type: 'kprobe' }],
  ['bpf_jiffies64', holding('socket_filter', 'bpf'), UNPRIVILEGED],
  ['bpf_trace_printk', holding('socket_filter', 'bpf', 'perfmon'), holding('socket_filter', 'bpf')],
  ['bpf_skc_to_tcp_sock', holding('socket_filter', 'perfmon'), holding('socket_filter', 'bpf')],
  ['bpf_probe_write_user', { type: 'kprobe' }, holding('kprobe', 'bpf', 'perfmon')],
  ['bpf_sys_close', { type: 'syscall', sleepable: true }, { ...holding('syscall', 'bpf'), sleepable: true }],
  ['bpf_bind', sockAddr('cgroup_inet6_connect'), sockAddr('cgroup_unix_connect')],
  ['bpf_get_retval', sockAddr('cgroup_udp4_sendmsg'), sockAddr('cgroup_udp4_recvmsg')],
  ['bpf_get_retval', { type: 'cgroup_device', attachType: 'cgroup_device' }, { type: 'cgroup_device' }],
  ['bpf_setsockopt', sockAddr('cgroup_inet4_getsockname'), sockAddr('cgroup_unix_getsockname')],
  ['bpf_setsockopt', iterator('tcp'), iterator('udp')],
  ['bpf_setsockopt', lsmCgroup('sock_graft'), lsmCgroup('socket_bind')],
  ['bpf_setsockopt', congestion('init'), congestion('release')],
  ['bpf_seq_write', iterator('task'), fentry('vfs_read')],
  ['bpf_get_attach_cookie', fentry('vfs_read'), iterator('task')],
  ['bpf_get_func_arg_cnt', lsm('file_open'), lsmCgroup('socket_bind')],
])('%s exists for %j, and not for %j', (helper, having, lacking) => {
  const missing = `program of this type cannot use helper ${helper}#`;
  const { log, statistics } = verifyBody(`call ${helper}`, having);
  expect(statistics.insns).toBeGreaterThan(1);
  expect(log).not.toContain(missing);
  expect(verifyBody(`call ${helper}`, lacking)).toBeRejected(missing);
});

test('the licence gate is that of the variant', () => {
  const body = call('bpf_get_stackid', 'ctx', 'map[stack_trace]', 0);
  expect(verifyBody(body, { type: 'perf_event', license: 'MIT' })).toBeAccepted();
  expect(verifyBody(body, { type: 'kprobe', license: 'MIT' })).toBeRejected('GPL-restricted');
});

test('a variant has arguments of its own', () => {
  const body = call('bpf_get_socket_cookie', 'ctx');
  expect(verifyBody(body)).toBeAccepted();
  expect(verifyBody(body, { type: 'sk_reuseport' })).toBeRejected('R1 type=ctx expected=sock_common');
});

test('a helper that may sleep needs a sleepable program', () => {
  const body = call('bpf_copy_from_user', 'fp-8', 8, 0);
  expect(verifyBody(body, lsm('file_open', true))).toBeAccepted();
  expect(verifyBody(body, lsm('file_open'))).toBeRejected('might sleep in a non-sleepable prog');
});

test("a sleepable program's stack helpers may sleep", () => {
  const body = `
    call bpf_rcu_read_lock
    call bpf_get_current_task_btf
    ${call('bpf_get_task_stack', 'r0', 'fp-8', 8, 0)}
    call bpf_rcu_read_unlock
  `;
  expect(verifyBody(body, lsm('file_open'))).toBeAccepted();
  expect(verifyBody(body, lsm('file_open', true))).toBeRejected('in rcu_read_lock region');
});

test('paths can be resolved only where they are stable', () => {
  const body = call('bpf_d_path', '*(u64 *)(r9 + 0)', 'fp-8', 8);
  expect(verifyBody(body, fentry('vfs_truncate'))).toBeAccepted();
  expect(verifyBody(body, lsm('inode_getattr'))).toBeAccepted();
  expect(verifyBody(body, fentry('path_put'))).toBeRejected('not allowed in probe');
  expect(verifyBody(body, lsm('path_chroot'))).toBeRejected('not allowed in probe');
});

test('socket storage cannot be used from inside itself', () => {
  const body = call('bpf_sk_storage_get', 'map[sk_storage]', '*(u64 *)(r9 + 0)', 0, 0) + EXIT_IF_NULL;
  expect(verifyBody(body, fentry('tcp_close'))).toBeAccepted();
  expect(verifyBody(body, fentry('bpf_sk_storage_free'))).toBeRejected('not allowed in probe');
});

test('only kprobes and trampolines know the address of the function', () => {
  const body = call('bpf_get_func_ip', 'ctx');
  expect(verifyBody(body, { type: 'kprobe' })).toBeAccepted();
  expect(verifyBody(body, fentry('vfs_read'))).toBeAccepted();
  expect(verifyBody(body, iterator('task'))).toBeRejected(
    'supported only for fentry/fexit/fmod_ret programs',
  );
  expect(verifyBody(body, { type: 'tracepoint' })).toBeRejected({
    message: 'not supported for program type 5',
    errno: 'ENOTSUPP',
  });
});

test('a hook without a result has none to set', () => {
  const source = `${call('bpf_set_retval', 0)}r0 = 1\nexit`;
  expect(verifyAssembly(source, lsmCgroup('socket_bind'))).toBeAccepted();
  expect(verifyAssembly(source, lsmCgroup('sock_graft'))).toBeRejected({ code: 'set-retval-on-void-hook' });
});

test("a spill around the CPU's number costs no stack where the call is inlined", () => {
  const body = 'r1 = 1\n*(u64 *)(r10 - 8) = r1\ncall bpf_get_smp_processor_id\nr1 = *(u64 *)(r10 - 8)';
  const depth = (type) => verifyBody(body, { type }).statistics.subprograms[0].stackDepth;
  expect([depth('xdp'), depth('socket_filter')]).toEqual([0, 8]);
});
