import { ProgramFlag, type AttachType, type ProgramType } from '@drybpf/uapi';

/** What a section's name says about the programs in it. */
export interface ProgramKind {
  readonly type: ProgramType;
  readonly attachType?: AttachType;
  /** `ProgramFlag` bits. */
  readonly flags: number;
  /** Whether the program attaches to something named in BTF. */
  readonly needsTarget: boolean;
  /** What follows the first slash, for those that need a target. */
  readonly target?: string;
}

type Row = readonly [names: string, type: ProgramType, attachType?: AttachType, flags?: number];

const { sleepable, xdpHasFrags } = ProgramFlag;

/** Names that stand alone. */
const EXACT: readonly Row[] = [
  ['socket', 'socket_filter'],
  ['sk_reuseport/migrate', 'sk_reuseport', 'sk_reuseport_select_or_migrate'],
  ['sk_reuseport', 'sk_reuseport', 'sk_reuseport_select'],
  ['tc/ingress tcx/ingress', 'sched_cls', 'tcx_ingress'],
  ['tc/egress tcx/egress', 'sched_cls', 'tcx_egress'],
  ['tc classifier', 'sched_cls'],
  ['action', 'sched_act'],
  ['netkit/primary', 'sched_cls', 'netkit_primary'],
  ['netkit/peer', 'sched_cls', 'netkit_peer'],
  ['syscall', 'syscall', undefined, sleepable],
  ['xdp', 'xdp', 'xdp'],
  ['xdp/devmap', 'xdp', 'xdp_devmap'],
  ['xdp/cpumap', 'xdp', 'xdp_cpumap'],
  ['xdp.frags', 'xdp', 'xdp', xdpHasFrags],
  ['xdp.frags/devmap', 'xdp', 'xdp_devmap', xdpHasFrags],
  ['xdp.frags/cpumap', 'xdp', 'xdp_cpumap', xdpHasFrags],
  ['perf_event', 'perf_event'],
  ['lwt_in', 'lwt_in'],
  ['lwt_out', 'lwt_out'],
  ['lwt_xmit', 'lwt_xmit'],
  ['lwt_seg6local', 'lwt_seg6local'],
  ['sockops', 'sock_ops', 'cgroup_sock_ops'],
  ['sk_skb', 'sk_skb'],
  ['sk_skb/stream_parser', 'sk_skb', 'sk_skb_stream_parser'],
  ['sk_skb/stream_verdict', 'sk_skb', 'sk_skb_stream_verdict'],
  ['sk_skb/verdict', 'sk_skb', 'sk_skb_verdict'],
  ['sk_msg', 'sk_msg', 'sk_msg_verdict'],
  ['lirc_mode2', 'lirc_mode2', 'lirc_mode2'],
  ['flow_dissector', 'flow_dissector', 'flow_dissector'],
  ['cgroup/skb', 'cgroup_skb'],
  ['cgroup_skb/ingress', 'cgroup_skb', 'cgroup_inet_ingress'],
  ['cgroup_skb/egress', 'cgroup_skb', 'cgroup_inet_egress'],
  ['cgroup/sock cgroup/sock_create', 'cgroup_sock', 'cgroup_inet_sock_create'],
  ['cgroup/sock_release', 'cgroup_sock', 'cgroup_inet_sock_release'],
  ['cgroup/post_bind4', 'cgroup_sock', 'cgroup_inet4_post_bind'],
  ['cgroup/post_bind6', 'cgroup_sock', 'cgroup_inet6_post_bind'],
  ['cgroup/bind4', 'cgroup_sock_addr', 'cgroup_inet4_bind'],
  ['cgroup/bind6', 'cgroup_sock_addr', 'cgroup_inet6_bind'],
  ['cgroup/connect4', 'cgroup_sock_addr', 'cgroup_inet4_connect'],
  ['cgroup/connect6', 'cgroup_sock_addr', 'cgroup_inet6_connect'],
  ['cgroup/connect_unix', 'cgroup_sock_addr', 'cgroup_unix_connect'],
  ['cgroup/sendmsg4', 'cgroup_sock_addr', 'cgroup_udp4_sendmsg'],
  ['cgroup/sendmsg6', 'cgroup_sock_addr', 'cgroup_udp6_sendmsg'],
  ['cgroup/sendmsg_unix', 'cgroup_sock_addr', 'cgroup_unix_sendmsg'],
  ['cgroup/recvmsg4', 'cgroup_sock_addr', 'cgroup_udp4_recvmsg'],
  ['cgroup/recvmsg6', 'cgroup_sock_addr', 'cgroup_udp6_recvmsg'],
  ['cgroup/recvmsg_unix', 'cgroup_sock_addr', 'cgroup_unix_recvmsg'],
  ['cgroup/getpeername4', 'cgroup_sock_addr', 'cgroup_inet4_getpeername'],
  ['cgroup/getpeername6', 'cgroup_sock_addr', 'cgroup_inet6_getpeername'],
  ['cgroup/getpeername_unix', 'cgroup_sock_addr', 'cgroup_unix_getpeername'],
  ['cgroup/getsockname4', 'cgroup_sock_addr', 'cgroup_inet4_getsockname'],
  ['cgroup/getsockname6', 'cgroup_sock_addr', 'cgroup_inet6_getsockname'],
  ['cgroup/getsockname_unix', 'cgroup_sock_addr', 'cgroup_unix_getsockname'],
  ['cgroup/sysctl', 'cgroup_sysctl', 'cgroup_sysctl'],
  ['cgroup/getsockopt', 'cgroup_sockopt', 'cgroup_getsockopt'],
  ['cgroup/setsockopt', 'cgroup_sockopt', 'cgroup_setsockopt'],
  ['cgroup/dev', 'cgroup_device', 'cgroup_device'],
  ['sk_lookup', 'sk_lookup', 'sk_lookup'],
  ['netfilter', 'netfilter', 'netfilter'],
];

/** Names that may go on with a slash and the place to attach. */
const PREFIXES: readonly Row[] = [
  ['kprobe kretprobe uprobe uretprobe ksyscall kretsyscall', 'kprobe'],
  ['uprobe.s uretprobe.s', 'kprobe', undefined, sleepable],
  ['kprobe.multi kretprobe.multi', 'kprobe', 'trace_kprobe_multi'],
  ['kprobe.session', 'kprobe', 'trace_kprobe_session'],
  ['uprobe.multi uretprobe.multi usdt', 'kprobe', 'trace_uprobe_multi'],
  ['uprobe.multi.s uretprobe.multi.s usdt.s', 'kprobe', 'trace_uprobe_multi', sleepable],
  ['tracepoint tp', 'tracepoint'],
  ['raw_tracepoint raw_tp', 'raw_tracepoint'],
  ['raw_tracepoint.w raw_tp.w', 'raw_tracepoint_writable'],
  ['tp_btf', 'tracing', 'trace_raw_tp'],
  ['fentry', 'tracing', 'trace_fentry'],
  ['fentry.s', 'tracing', 'trace_fentry', sleepable],
  ['fexit', 'tracing', 'trace_fexit'],
  ['fexit.s', 'tracing', 'trace_fexit', sleepable],
  ['fmod_ret', 'tracing', 'modify_return'],
  ['fmod_ret.s', 'tracing', 'modify_return', sleepable],
  ['iter', 'tracing', 'trace_iter'],
  ['iter.s', 'tracing', 'trace_iter', sleepable],
  ['freplace', 'ext'],
  ['lsm', 'lsm', 'lsm_mac'],
  ['lsm.s', 'lsm', 'lsm_mac', sleepable],
  ['lsm_cgroup', 'lsm', 'lsm_cgroup'],
  ['struct_ops', 'struct_ops'],
  ['struct_ops.s', 'struct_ops', undefined, sleepable],
];

const byName = (rows: readonly Row[]): Map<string, Row> =>
  new Map(rows.flatMap((row) => row[0].split(' ').map((name) => [name, row] as const)));
const exact = byName(EXACT);
const prefixes = byName(PREFIXES);

export function kindOfSection(section: string): ProgramKind | undefined {
  const slash = section.indexOf('/');
  const row = exact.get(section) ?? prefixes.get(slash === -1 ? section : section.slice(0, slash));
  if (!row) return undefined;
  const [, type, attachType, flags = 0] = row;
  const needsTarget = type === 'tracing' || type === 'lsm' || type === 'ext';
  const target = needsTarget && slash !== -1 ? section.slice(slash + 1) : undefined;
  return { type, attachType, flags, needsTarget, target };
}

/** Every section name that gives this program type. */
export function sectionsOfType(type: string): string[] {
  return [...exact, ...prefixes].filter(([, row]) => row[1] === type).map(([name]) => name);
}
