import type { ProgramType } from '@drybpf/uapi';
import { base, lircMode2 } from './base.js';
import * as cgroups from './cgroups.js';
import * as networking from './networking.js';
import type { Offers } from './offers.js';
import * as tracing from './tracing.js';

const programTypes: Record<Exclude<ProgramType, 'unspec'>, Offers> = {
  socket_filter: networking.socketFilter,
  sched_cls: networking.trafficControl,
  sched_act: networking.trafficControl,
  xdp: networking.xdp,
  lwt_in: networking.lwtIn,
  lwt_out: networking.lwtOut,
  lwt_xmit: networking.lwtXmit,
  lwt_seg6local: networking.lwtSeg6Local,
  sk_skb: networking.skSkb,
  sk_msg: networking.skMsg,
  sk_reuseport: networking.skReuseport,
  sk_lookup: networking.skLookup,
  flow_dissector: networking.flowDissector,
  netfilter: base,
  cgroup_skb: cgroups.cgroupSkb,
  cgroup_sock: cgroups.cgroupSock,
  cgroup_sock_addr: cgroups.cgroupSockAddr,
  cgroup_sockopt: cgroups.cgroupSockopt,
  cgroup_device: cgroups.cgroupDevice,
  cgroup_sysctl: cgroups.cgroupSysctl,
  sock_ops: cgroups.sockOps,
  kprobe: tracing.kprobe,
  tracepoint: tracing.tracepoint,
  raw_tracepoint: tracing.rawTracepoint,
  raw_tracepoint_writable: tracing.rawTracepoint,
  perf_event: tracing.perfEvent,
  tracing: tracing.tracing,
  lsm: tracing.lsm,
  syscall: tracing.syscall,
  lirc_mode2: lircMode2,
  // These two get their helpers from what they attach to.
  struct_ops: [],
  ext: [],
};

/** The sets by name: one for each program type, and those that a struct_ops type may choose. */
export const helperSets: Readonly<Record<string, Offers>> = {
  ...programTypes,
  none: [],
  base,
  'tracing-base': tracing.tracingBase,
  tcp_congestion_ops: networking.tcpCongestionOps,
  sched_ext_ops: [tracing.taskStorage, base],
};
