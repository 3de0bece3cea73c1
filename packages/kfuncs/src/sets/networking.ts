import { ProgramFlag } from '@drybpf/uapi';
import { defineKfuncs, type ModelledProgram, type Reporter } from '@drybpf/verifier';
import { newDynptr } from '../arguments/dynptrs.js';

/** There is no device to name in a dry run, so the flag that goes with one stands for it. */
function requireDevice({ request }: ModelledProgram, reporter: Reporter): void {
  const inherited = request.type === 'ext' ? (request.attachProgram?.flags ?? 0) : 0;
  if ((request.flags | inherited) & ProgramFlag.xdpDeviceBoundOnly) return;
  reporter.reject('kfunc-needs-device', 'EINVAL', 'metadata kfuncs require device-bound program');
}

// No set names its module, because a kernel may have any of them built in.
export const networkingSets = [
  // net/core/filter.c
  defineKfuncs({
    programTypes: [
      'sched_cls',
      'sched_act',
      'sk_skb',
      'socket_filter',
      'cgroup_skb',
      'lwt_out',
      'lwt_in',
      'lwt_xmit',
      'lwt_seg6local',
      'netfilter',
      'tracing',
    ],
    kfuncs: { bpf_dynptr_from_skb: { trustedArgs: true, arguments: { 2: newDynptr('skb') } } },
  }),
  defineKfuncs({
    programTypes: ['xdp'],
    kfuncs: { bpf_dynptr_from_xdp: { arguments: { 2: newDynptr('xdp') } } },
  }),
  defineKfuncs({
    programTypes: ['cgroup_sock_addr'],
    kfuncs: { bpf_sock_addr_set_sun_path: {} },
  }),
  defineKfuncs({
    programTypes: ['sched_cls'],
    kfuncs: { bpf_sk_assign_tcp_reqsk: { trustedArgs: true } },
  }),
  defineKfuncs({
    programTypes: ['tracing'],
    filter: ({ attachType }) => attachType === 'trace_iter',
    kfuncs: { bpf_sock_destroy: { trustedArgs: true } },
  }),

  // net/core/xdp.c
  defineKfuncs({
    programTypes: ['xdp'],
    kfuncs: {
      bpf_xdp_metadata_rx_timestamp: { trustedArgs: true, admit: requireDevice },
      bpf_xdp_metadata_rx_hash: { trustedArgs: true, admit: requireDevice },
      bpf_xdp_metadata_rx_vlan_tag: { trustedArgs: true, admit: requireDevice },
    },
  }),

  // net/netfilter/nf_conntrack_bpf.c
  defineKfuncs({
    programTypes: ['xdp', 'sched_cls'],
    kfuncs: {
      bpf_xdp_ct_alloc: { acquire: true, returnsNull: true },
      bpf_xdp_ct_lookup: { acquire: true, returnsNull: true },
      bpf_skb_ct_alloc: { acquire: true, returnsNull: true },
      bpf_skb_ct_lookup: { acquire: true, returnsNull: true },
      bpf_ct_insert_entry: { acquire: true, returnsNull: true, release: true },
      bpf_ct_release: { release: true },
      bpf_ct_set_timeout: { trustedArgs: true },
      bpf_ct_change_timeout: { trustedArgs: true },
      bpf_ct_set_status: { trustedArgs: true },
      bpf_ct_change_status: { trustedArgs: true },
    },
  }),

  // net/netfilter/nf_nat_bpf.c
  defineKfuncs({
    programTypes: ['xdp', 'sched_cls'],
    kfuncs: { bpf_ct_set_nat_info: { trustedArgs: true } },
  }),

  // net/netfilter/nf_flow_table_bpf.c
  defineKfuncs({
    programTypes: ['xdp'],
    kfuncs: { bpf_xdp_flow_lookup: { trustedArgs: true, returnsNull: true } },
  }),

  // net/xfrm/xfrm_interface_bpf.c
  defineKfuncs({
    programTypes: ['sched_cls'],
    kfuncs: { bpf_skb_get_xfrm_info: {}, bpf_skb_set_xfrm_info: {} },
  }),

  // net/xfrm/xfrm_state_bpf.c
  defineKfuncs({
    programTypes: ['xdp'],
    kfuncs: {
      bpf_xdp_get_xfrm_state: { acquire: true, returnsNull: true },
      bpf_xdp_xfrm_state_release: { release: true },
    },
  }),

  // net/ipv4/fou_bpf.c
  defineKfuncs({
    programTypes: ['sched_cls'],
    kfuncs: { bpf_skb_set_fou_encap: {}, bpf_skb_get_fou_encap: {} },
  }),
];
