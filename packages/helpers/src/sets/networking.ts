import { anything, context, fullSocket, orNull } from '../arguments/values.js';
import { attachedTo, configured, has, not } from '../conditions.js';
import { base, currentTask, socketBase, socketLookups, socketOptions, socketStorage } from './base.js';
import { type Offers, variant, when, without } from './offers.js';
import { classOfCurrentTask, cookieOfSocket } from './variants.js';

const checksums: Offers = [
  'bpf_csum_diff',
  'bpf_csum_update',
  'bpf_csum_level',
  'bpf_l3_csum_replace',
  'bpf_l4_csum_replace',
];
const tunnels: Offers = [
  'bpf_skb_get_tunnel_key',
  'bpf_skb_set_tunnel_key',
  'bpf_skb_get_tunnel_opt',
  'bpf_skb_set_tunnel_opt',
];
const synCookies: Offers = [
  'bpf_tcp_check_syncookie',
  'bpf_tcp_gen_syncookie',
  when(
    configured('SYN_COOKIES'),
    'bpf_tcp_raw_gen_syncookie_ipv4',
    'bpf_tcp_raw_gen_syncookie_ipv6',
    'bpf_tcp_raw_check_syncookie_ipv4',
    'bpf_tcp_raw_check_syncookie_ipv6',
  ),
];

export const socketFilter: Offers = [
  'bpf_skb_load_bytes',
  'bpf_skb_load_bytes_relative',
  'bpf_get_socket_cookie',
  'bpf_get_socket_uid',
  'bpf_perf_event_output',
  socketBase,
];

export const trafficControl: Offers = [
  'bpf_skb_store_bytes',
  'bpf_skb_pull_data',
  'bpf_skb_vlan_push',
  'bpf_skb_vlan_pop',
  'bpf_skb_change_proto',
  'bpf_skb_change_type',
  'bpf_skb_adjust_room',
  'bpf_skb_change_tail',
  'bpf_skb_change_head',
  checksums,
  tunnels,
  'bpf_clone_redirect',
  'bpf_redirect',
  'bpf_redirect_neigh',
  'bpf_redirect_peer',
  'bpf_fib_lookup',
  'bpf_check_mtu',
  'bpf_get_route_realm',
  'bpf_get_hash_recalc',
  'bpf_set_hash',
  'bpf_set_hash_invalid',
  'bpf_get_smp_processor_id',
  'bpf_get_cgroup_classid',
  'bpf_skb_under_cgroup',
  'bpf_sk_fullsock',
  socketStorage,
  when(configured('XFRM'), 'bpf_skb_get_xfrm_state'),
  when(configured('CGROUP_NET_CLASSID'), 'bpf_skb_cgroup_classid'),
  when(configured('SOCK_CGROUP_DATA'), 'bpf_skb_cgroup_id', 'bpf_skb_ancestor_cgroup_id'),
  when(
    configured('INET'),
    socketLookups,
    synCookies,
    'bpf_tcp_sock',
    'bpf_get_listener_sock',
    'bpf_sk_assign',
    'bpf_skb_ecn_set_ce',
    'bpf_skb_set_tstamp',
  ),
  socketFilter,
];

export const xdp: Offers = [
  'bpf_xdp_adjust_head',
  'bpf_xdp_adjust_meta',
  'bpf_xdp_adjust_tail',
  'bpf_xdp_get_buff_len',
  'bpf_xdp_load_bytes',
  'bpf_xdp_store_bytes',
  'bpf_redirect',
  'bpf_redirect_map',
  'bpf_fib_lookup',
  'bpf_check_mtu',
  'bpf_csum_diff',
  'bpf_perf_event_output',
  'bpf_get_smp_processor_id',
  when(configured('INET'), socketLookups, synCookies),
  socketBase,
];

export const lwtOut: Offers = [
  'bpf_skb_load_bytes',
  'bpf_skb_pull_data',
  'bpf_csum_diff',
  'bpf_get_cgroup_classid',
  'bpf_skb_under_cgroup',
  'bpf_get_route_realm',
  'bpf_get_hash_recalc',
  'bpf_perf_event_output',
  'bpf_get_smp_processor_id',
  socketBase,
];

export const lwtIn: Offers = ['bpf_lwt_push_encap', lwtOut];

export const lwtXmit: Offers = [
  'bpf_lwt_push_encap',
  'bpf_redirect',
  'bpf_clone_redirect',
  'bpf_skb_change_tail',
  'bpf_skb_change_head',
  'bpf_skb_store_bytes',
  'bpf_set_hash_invalid',
  checksums,
  tunnels,
  lwtOut,
];

export const lwtSeg6Local: Offers = [
  when(has('withholdsUnsafeHelpers'), without('bpf_skb_pull_data')),
  when(
    configured('IPV6_SEG6_BPF'),
    'bpf_lwt_seg6_store_bytes',
    'bpf_lwt_seg6_action',
    'bpf_lwt_seg6_adjust_srh',
  ),
  lwtOut,
];

export const skSkb: Offers = [
  'bpf_skb_store_bytes',
  'bpf_skb_load_bytes',
  'bpf_skb_pull_data',
  'bpf_skb_change_tail',
  'bpf_skb_change_head',
  'bpf_skb_adjust_room',
  'bpf_get_socket_cookie',
  'bpf_get_socket_uid',
  'bpf_sk_redirect_map',
  'bpf_sk_redirect_hash',
  'bpf_perf_event_output',
  when(configured('INET'), socketLookups),
  socketBase,
];

export const skMsg: Offers = [
  'bpf_msg_redirect_map',
  'bpf_msg_redirect_hash',
  'bpf_msg_apply_bytes',
  'bpf_msg_cork_bytes',
  'bpf_msg_pull_data',
  'bpf_msg_push_data',
  'bpf_msg_pop_data',
  'bpf_perf_event_output',
  'bpf_get_current_uid_gid',
  currentTask,
  'bpf_get_netns_cookie',
  classOfCurrentTask,
  socketStorage,
  socketBase,
];

export const skReuseport: Offers = [
  'bpf_sk_select_reuseport',
  'bpf_skb_load_bytes',
  'bpf_skb_load_bytes_relative',
  'bpf_ktime_get_coarse_ns',
  cookieOfSocket,
  base,
];

export const skLookup: Offers = [
  variant('bpf_sk_assign', { takes: [context, orNull(fullSocket), anything] }),
  'bpf_sk_release',
  'bpf_perf_event_output',
  socketBase,
];

export const flowDissector: Offers = ['bpf_skb_load_bytes', socketBase];

export const tcpCongestionOps: Offers = [
  'bpf_tcp_send_ack',
  'bpf_ktime_get_coarse_ns',
  socketStorage,
  // Setting an option there could replace the algorithm while it is being released.
  when(not(attachedTo('release')), socketOptions),
  base,
];
