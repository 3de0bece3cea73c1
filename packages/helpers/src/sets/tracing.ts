import type { Program } from '@drybpf/verifier';
import { inputOrEmpty } from '../arguments/buffers.js';
import { initialValue, map } from '../arguments/maps.js';
import { anything, context, object, orNull } from '../arguments/values.js';
import {
  attachedAs,
  attachedTo,
  capable,
  type Condition,
  configured,
  has,
  hasTrampoline,
  isSleepable,
  knowsAttachType,
  lacks,
} from '../conditions.js';
import { base, currentTask, socketCasts, socketOptions, socketStorage } from './base.js';
import { cgroupCommon } from './cgroups.js';
import { type Offers, variant, when, without } from './offers.js';
import { cookieOfSocket } from './variants.js';

const mayKnowOfSleep: Condition = ({ sleepable, kernel }) =>
  sleepable || kernel.behaviours.knowsSleepingHelpers;

export const taskStorage: Offers = ['bpf_task_storage_get', 'bpf_task_storage_delete'];

/** What every kind of tracing program has, whatever its capabilities (`bpf_tracing_func_proto`). */
export const tracingBase: Offers = [
  'bpf_get_current_task',
  'bpf_get_current_task_btf',
  'bpf_task_pt_regs',
  'bpf_get_current_uid_gid',
  'bpf_get_current_comm',
  'bpf_get_smp_processor_id',
  'bpf_jiffies64',
  'bpf_probe_read_user',
  'bpf_probe_read_user_str',
  'bpf_probe_read_kernel',
  'bpf_probe_read_kernel_str',
  when(configured('ARCH_HAS_NON_OVERLAPPING_ADDRESS_SPACE'), 'bpf_probe_read', 'bpf_probe_read_str'),
  when(capable('sys_admin'), 'bpf_probe_write_user'),
  when(mayKnowOfSleep, 'bpf_copy_from_user', 'bpf_copy_from_user_task'),
  currentTask,
  'bpf_get_ns_current_pid_tgid',
  'bpf_trace_printk',
  'bpf_trace_vprintk',
  'bpf_snprintf',
  'bpf_snprintf_btf',
  'bpf_perf_event_read',
  'bpf_perf_event_read_value',
  'bpf_get_branch_snapshot',
  'bpf_get_func_ip',
  'bpf_send_signal',
  'bpf_send_signal_thread',
  'bpf_per_cpu_ptr',
  'bpf_this_cpu_ptr',
  'bpf_for_each_map_elem',
  'bpf_find_vma',
  when(isSleepable, variant('bpf_get_task_stack', { mightSleep: true })),
  'bpf_get_task_stack',
  taskStorage,
  when(
    configured('CGROUPS'),
    'bpf_cgrp_storage_get',
    'bpf_cgrp_storage_delete',
    'bpf_current_task_under_cgroup',
  ),
  base,
];

export const tracepoint: Offers = [
  'bpf_perf_event_output',
  'bpf_get_stackid',
  'bpf_get_stack',
  'bpf_get_attach_cookie',
  tracingBase,
];

export const rawTracepoint: Offers = [
  when(lacks('offersCookiesToRawTracepoints'), without('bpf_get_attach_cookie')),
  when(lacks('declaresBufferAccess'), variant('bpf_get_stack', { takes: [context, inputOrEmpty, anything] })),
  tracepoint,
];

export const kprobe: Offers = [
  when(isSleepable, variant('bpf_get_stack', { mightSleep: true })),
  when(configured('BPF_KPROBE_OVERRIDE'), 'bpf_override_return'),
  when(
    attachedAs('trace_kprobe_multi', 'trace_kprobe_session', 'trace_uprobe_multi'),
    when(knowsAttachType, variant('bpf_get_func_ip', { gplOnly: false })),
  ),
  tracepoint,
];

export const perfEvent: Offers = [
  variant('bpf_get_stackid', { gplOnly: false }),
  'bpf_perf_prog_read_value',
  'bpf_read_branch_records',
  tracepoint,
];

/** Socket storage must not be used from inside its own implementation. */
function mayUseSocketStorage({ request, attachType, attachment }: Program): boolean {
  if (request.attachProgram) return false;
  if (attachType === 'trace_fentry' || attachType === 'trace_fexit')
    return !attachment.name?.startsWith('bpf_sk_storage');
  return attachType === 'trace_iter' || attachType === 'trace_raw_tp';
}

const tracedSocket = orNull(object('sock_common'));

export const tracing: Offers = [
  when(
    configured('NET'),
    'bpf_skb_output',
    'bpf_xdp_output',
    'bpf_sock_from_file',
    socketCasts,
    cookieOfSocket,
    variant('bpf_xdp_get_buff_len', { takes: [object('xdp_buff')] }),
    variant('bpf_sk_storage_get', {
      takes: [map, tracedSocket, initialValue, anything],
      allowed: mayUseSocketStorage,
    }),
    variant('bpf_sk_storage_delete', { takes: [map, tracedSocket], allowed: mayUseSocketStorage }),
  ),
  'bpf_d_path',
  when(
    attachedAs('trace_iter'),
    'bpf_seq_printf',
    'bpf_seq_printf_btf',
    'bpf_seq_write',
    when(attachedTo('bpf_iter_tcp', 'bpf_iter_unix'), socketOptions),
  ),
  when(
    hasTrampoline,
    'bpf_get_func_arg',
    'bpf_get_func_ret',
    'bpf_get_func_arg_cnt',
    'bpf_get_attach_cookie',
  ),
  when(
    ({ request, attachType }) => request.type === 'tracing' && attachType === 'trace_raw_tp',
    when(has('offersCookiesToRawTracepoints'), 'bpf_get_attach_cookie'),
  ),
  without('bpf_get_attach_cookie'),
  rawTracepoint,
];

const isOnSocketHook = attachedTo(
  'bpf_lsm_sock_graft',
  'bpf_lsm_inet_csk_clone',
  'bpf_lsm_inet_conn_established',
  'bpf_lsm_socket_post_create',
  'bpf_lsm_socket_socketpair',
);

export const lsm: Offers = [
  'bpf_inode_storage_get',
  'bpf_inode_storage_delete',
  'bpf_spin_lock',
  'bpf_spin_unlock',
  'bpf_bprm_opts_set',
  when(mayKnowOfSleep, 'bpf_ima_inode_hash', 'bpf_ima_file_hash'),
  when(configured('NET'), socketStorage),
  when(attachedAs('lsm_cgroup'), cgroupCommon, when(isOnSocketHook, socketOptions)),
  tracing,
];

export const syscall: Offers = [
  when(capable('perfmon'), 'bpf_sys_bpf'),
  when(
    (program) => program.capable('perfmon') || !program.kernel.behaviours.withholdsUnsafeHelpers,
    'bpf_sys_close',
    'bpf_btf_find_by_name_kind',
    'bpf_kallsyms_lookup_name',
    tracing,
  ),
  base,
];
