import { capable, configured, has, lacks } from '../conditions.js';
import { type Offers, variant, when } from './offers.js';

export const mapElements: Offers = [
  'bpf_map_lookup_elem',
  'bpf_map_update_elem',
  'bpf_map_delete_elem',
  'bpf_map_push_elem',
  'bpf_map_pop_elem',
  'bpf_map_peek_elem',
];

const currentCgroup: Offers = ['bpf_get_current_cgroup_id', 'bpf_get_current_ancestor_cgroup_id'];

/** What the programs that run in a task's context had before every program did. */
export const currentTask: Offers = [
  'bpf_get_current_pid_tgid',
  when(lacks('offersCgroupIdsToAll'), when(configured('CGROUPS'), currentCgroup)),
];

/** What nearly every program has (`bpf_base_func_proto`). */
export const base: Offers = [
  mapElements,
  'bpf_map_lookup_percpu_elem',
  'bpf_tail_call',
  'bpf_get_prandom_u32',
  'bpf_get_numa_node_id',
  // These programs may be preempted, so they get a version that is not inlined.
  variant('bpf_get_smp_processor_id', { fastcall: undefined }),
  'bpf_ktime_get_ns',
  'bpf_ktime_get_boot_ns',
  'bpf_ktime_get_tai_ns',
  'bpf_ringbuf_output',
  'bpf_ringbuf_reserve',
  'bpf_ringbuf_submit',
  'bpf_ringbuf_discard',
  'bpf_ringbuf_query',
  'bpf_strncmp',
  'bpf_strtol',
  'bpf_strtoul',
  when(has('offersPidToAll'), 'bpf_get_current_pid_tgid', 'bpf_get_ns_current_pid_tgid'),
  when(
    capable('bpf'),
    'bpf_spin_lock',
    'bpf_spin_unlock',
    'bpf_jiffies64',
    'bpf_per_cpu_ptr',
    'bpf_this_cpu_ptr',
    'bpf_timer_init',
    'bpf_timer_set_callback',
    'bpf_timer_start',
    'bpf_timer_cancel',
    'bpf_kptr_xchg',
    'bpf_for_each_map_elem',
    'bpf_loop',
    'bpf_user_ringbuf_drain',
    'bpf_ringbuf_reserve_dynptr',
    'bpf_ringbuf_submit_dynptr',
    'bpf_ringbuf_discard_dynptr',
    'bpf_dynptr_from_mem',
    'bpf_dynptr_read',
    'bpf_dynptr_write',
    'bpf_dynptr_data',
    when(
      configured('CGROUPS'),
      'bpf_cgrp_storage_get',
      'bpf_cgrp_storage_delete',
      when(has('offersCgroupIdsToAll'), currentCgroup),
    ),
    when(
      capable('perfmon'),
      'bpf_get_current_task',
      'bpf_get_current_task_btf',
      'bpf_task_pt_regs',
      'bpf_probe_read_user',
      'bpf_probe_read_user_str',
      'bpf_probe_read_kernel',
      'bpf_probe_read_kernel_str',
      'bpf_snprintf',
      'bpf_snprintf_btf',
      'bpf_trace_printk',
      'bpf_trace_vprintk',
    ),
  ),
];

export const socketCasts: Offers = [
  'bpf_skc_to_tcp_sock',
  'bpf_skc_to_tcp6_sock',
  'bpf_skc_to_tcp_timewait_sock',
  'bpf_skc_to_tcp_request_sock',
  'bpf_skc_to_udp6_sock',
  'bpf_skc_to_unix_sock',
  'bpf_skc_to_mptcp_sock',
];

/** What most networking programs have (`bpf_sk_base_func_proto`). */
export const socketBase: Offers = ['bpf_ktime_get_coarse_ns', when(capable('perfmon'), socketCasts), base];

export const socketStorage: Offers = ['bpf_sk_storage_get', 'bpf_sk_storage_delete'];
export const socketOptions: Offers = ['bpf_setsockopt', 'bpf_getsockopt'];
export const socketLookups: Offers = [
  'bpf_sk_lookup_tcp',
  'bpf_sk_lookup_udp',
  'bpf_skc_lookup_tcp',
  'bpf_sk_release',
];

export const lircMode2: Offers = [
  'bpf_rc_repeat',
  'bpf_rc_keydown',
  'bpf_rc_pointer_rel',
  mapElements,
  'bpf_ktime_get_ns',
  'bpf_ktime_get_boot_ns',
  'bpf_tail_call',
  'bpf_get_prandom_u32',
  when(capable('perfmon'), 'bpf_trace_printk'),
];
