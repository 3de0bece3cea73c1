import { initialValue, map } from '../arguments/maps.js';
import { anything, context } from '../arguments/values.js';
import { attachedAs, configured, has, not } from '../conditions.js';
import { base, currentTask, socketBase, socketLookups, socketOptions, socketStorage } from './base.js';
import { socketFilter } from './networking.js';
import { type Offers, variant, when } from './offers.js';
import { classOfCurrentTask, optionsOfContext } from './variants.js';

const hasNoErrorToSet = attachedAs(
  'cgroup_inet_ingress',
  'cgroup_inet_egress',
  'cgroup_sock_ops',
  'cgroup_udp4_recvmsg',
  'cgroup_udp6_recvmsg',
  'cgroup_unix_recvmsg',
  'cgroup_inet4_getpeername',
  'cgroup_inet6_getpeername',
  'cgroup_unix_getpeername',
  'cgroup_inet4_getsockname',
  'cgroup_inet6_getsockname',
  'cgroup_unix_getsockname',
);

/** What every program that is attached to a cgroup has. */
export const cgroupCommon: Offers = [
  'bpf_get_local_storage',
  when(not(hasNoErrorToSet), 'bpf_get_retval', 'bpf_set_retval'),
];

/** What the programs that run during a task's system call have. */
const inTask: Offers = [
  cgroupCommon,
  'bpf_get_current_uid_gid',
  'bpf_get_current_comm',
  when(has('offersCgroupTestToCgroups'), 'bpf_current_task_under_cgroup'),
  currentTask,
  'bpf_perf_event_output',
  classOfCurrentTask,
];

export const cgroupSkb: Offers = [
  cgroupCommon,
  'bpf_sk_fullsock',
  socketStorage,
  when(
    configured('SOCK_CGROUP_DATA'),
    'bpf_skb_cgroup_id',
    'bpf_skb_ancestor_cgroup_id',
    'bpf_sk_cgroup_id',
    'bpf_sk_ancestor_cgroup_id',
  ),
  when(configured('INET'), socketLookups, 'bpf_tcp_sock', 'bpf_get_listener_sock', 'bpf_skb_ecn_set_ce'),
  socketFilter,
];

export const cgroupSock: Offers = [
  inTask,
  'bpf_get_socket_cookie',
  'bpf_get_netns_cookie',
  'bpf_ktime_get_coarse_ns',
  variant('bpf_sk_storage_get', { takes: [map, context, initialValue, anything] }),
  base,
];

export const cgroupSockAddr: Offers = [
  inTask,
  'bpf_get_socket_cookie',
  'bpf_get_netns_cookie',
  socketStorage,
  when(attachedAs('cgroup_inet4_connect', 'cgroup_inet6_connect'), 'bpf_bind'),
  when(
    attachedAs(
      'cgroup_inet4_bind',
      'cgroup_inet6_bind',
      'cgroup_inet4_connect',
      'cgroup_inet6_connect',
      'cgroup_unix_connect',
      'cgroup_udp4_recvmsg',
      'cgroup_udp6_recvmsg',
      'cgroup_unix_recvmsg',
      'cgroup_udp4_sendmsg',
      'cgroup_udp6_sendmsg',
      'cgroup_unix_sendmsg',
      'cgroup_inet4_getpeername',
      'cgroup_inet6_getpeername',
      'cgroup_inet4_getsockname',
      'cgroup_inet6_getsockname',
    ),
    optionsOfContext,
  ),
  when(
    configured('INET'),
    variant('bpf_sk_lookup_tcp', { packetAccess: false }),
    variant('bpf_sk_lookup_udp', { packetAccess: false }),
    variant('bpf_skc_lookup_tcp', { packetAccess: false }),
    'bpf_sk_release',
  ),
  socketBase,
];

export const sockOps: Offers = [
  cgroupCommon,
  optionsOfContext,
  'bpf_sock_ops_cb_flags_set',
  'bpf_sock_map_update',
  'bpf_sock_hash_update',
  'bpf_get_socket_cookie',
  'bpf_get_netns_cookie',
  'bpf_perf_event_output',
  socketStorage,
  when(configured('INET'), 'bpf_load_hdr_opt', 'bpf_store_hdr_opt', 'bpf_reserve_hdr_opt', 'bpf_tcp_sock'),
  socketBase,
];

export const cgroupDevice: Offers = [inTask, base];

export const cgroupSysctl: Offers = [
  inTask,
  'bpf_sysctl_get_name',
  'bpf_sysctl_get_current_value',
  'bpf_sysctl_get_new_value',
  'bpf_sysctl_set_new_value',
  'bpf_ktime_get_coarse_ns',
  base,
];

export const cgroupSockopt: Offers = [
  inTask,
  when(
    configured('NET'),
    'bpf_get_netns_cookie',
    socketStorage,
    when(attachedAs('cgroup_setsockopt'), socketOptions),
  ),
  when(configured('INET'), 'bpf_tcp_sock'),
  base,
];
