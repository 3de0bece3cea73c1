import { earlierKernel, kernel } from '@drybpf/test-kit';
import { ProgramFlag } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { schedExtKernel } from '../../linux/test/newer/sched-ext-kernel.js';
import { next } from '../../linux/test/newer/support.js';
import { kfuncModels } from '../src/index.js';
import { verifier } from './support.js';

const verify = verifier();
const FENTRY = { type: 'tracing', attachTo: 'vfs_read' };
const ITER = { type: 'tracing', attachType: 'trace_iter', attachTo: 'tcp' };
const LSM = { type: 'lsm', attachTo: 'file_open' };
const SESSION = { type: 'kprobe', attachType: 'trace_kprobe_session' };

test.each([
  ['bpf_task_from_pid', { type: 'tracepoint' }, { type: 'kprobe' }],
  ['bpf_task_from_pid', { type: 'cgroup_sysctl' }, { type: 'sock_ops' }],
  ['bpf_cpumask_create', FENTRY, { type: 'xdp' }],
  ['bpf_crypto_encrypt', { type: 'sched_act' }, FENTRY],
  ['bpf_skb_ct_lookup', { type: 'sched_cls' }, { type: 'sched_act' }],
  ['bpf_sock_destroy', ITER, FENTRY],
  ['bpf_get_task_exe_file', LSM, FENTRY],
  ['bpf_session_is_return', SESSION, { type: 'kprobe' }],
  ['bbr_init', { type: 'struct_ops', attachTo: 'tcp_congestion_ops.init' }, { type: 'sched_cls' }],
])('%s is for %j, not for %j', (kfunc, allowed, refused) => {
  const message = `calling kernel function ${kfunc} is not allowed`;
  expect(verify(`call ${kfunc}`, allowed).log).not.toContain(message);
  expect(verify(`call ${kfunc}`, refused)).toBeRejected(message);
});

test('every kfunc in the tables exists, but for those of HID, which the bundled kernels leave out', () => {
  const exists = (name) =>
    [earlierKernel, next, schedExtKernel].some(({ vmlinux }) => vmlinux.find(name, 'func')) ||
    kernel.modules.some(({ types }) => types.find(name, 'func'));
  const names = kfuncModels.flatMap((model) => Object.keys(model.kfuncs ?? {}));
  const missing = names.filter((name) => !name.startsWith('hid_bpf_') && !exists(name));
  expect(missing).toEqual([]);
});

test('a destructive kfunc needs CAP_SYS_BOOT', () => {
  const result = verify('r1 = 0\ncall crash_kexec', { capabilities: ['bpf', 'perfmon', 'net_admin'] });
  expect(result).toBeRejected('destructive kfunc calls require CAP_SYS_BOOT capability');
});

test('a session cookie is eight writable bytes', () => {
  expect(verify('call bpf_session_cookie\n*(u64 *)(r0 + 0) = 1', SESSION)).toBeAccepted();
  expect(verify('call bpf_session_cookie\n*(u8 *)(r0 + 8) = 1', SESSION)).toBeRejected(
    'mem_size=8 off=8 size=1',
  );
});

describe('XDP metadata', () => {
  const source = '*(u64 *)(r10 - 8) = 0\nr2 = r10\nr2 += -8\ncall bpf_xdp_metadata_rx_timestamp';

  test('needs a device', () => {
    expect(verify(source, { type: 'xdp' })).toBeRejected({ code: 'kfunc-needs-device' });
  });

  test('takes the flag of a device-bound program for one', () => {
    // Naming the kernel keeps this from a replay, whose guest would want a real device.
    expect(verify(source, { type: 'xdp', flags: ProgramFlag.xdpDeviceBoundOnly, kernel })).toBeAccepted();
  });
});
