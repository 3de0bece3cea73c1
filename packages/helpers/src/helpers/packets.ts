import { inOut, inOutU32, input, inputOrNull, output } from '../arguments/buffers.js';
import { map } from '../arguments/maps.js';
import { anything, context } from '../arguments/values.js';
import type { HelperRow, HelperTable } from '../define.js';

/** A helper that may move the packet's data. It takes the context, and then these. */
function moving(...rest: HelperRow['takes']): HelperRow {
  return { takes: [context, ...rest], changesPacket: true };
}

/** Helpers on an `sk_buff`, an `xdp_buff` or an `sk_msg`. */
export const packetHelpers: HelperTable = {
  bpf_skb_load_bytes: { takes: [context, anything, output] },
  bpf_skb_load_bytes_relative: { takes: [context, anything, output, anything] },
  bpf_skb_store_bytes: moving(anything, input, anything),
  bpf_skb_pull_data: moving(anything),
  bpf_skb_adjust_room: moving(anything, anything, anything),
  bpf_skb_change_head: moving(anything, anything),
  bpf_skb_change_tail: moving(anything, anything),
  bpf_skb_change_proto: moving(anything, anything),
  bpf_skb_vlan_push: moving(anything, anything),
  bpf_skb_vlan_pop: moving(),
  bpf_skb_change_type: { takes: [context, anything] },
  bpf_skb_set_tstamp: { takes: [context, anything, anything] },
  bpf_skb_ecn_set_ce: { takes: [context] },

  bpf_l3_csum_replace: moving(anything, anything, anything, anything),
  bpf_l4_csum_replace: moving(anything, anything, anything, anything),
  bpf_csum_diff: { takes: [inputOrNull, inputOrNull, anything], packetAccess: true },
  bpf_csum_update: { takes: [context, anything] },
  bpf_csum_level: { takes: [context, anything] },
  bpf_get_hash_recalc: { takes: [context] },
  bpf_set_hash: { takes: [context, anything] },
  bpf_set_hash_invalid: { takes: [context] },

  bpf_clone_redirect: moving(anything, anything),
  bpf_redirect: { takes: [anything, anything] },
  bpf_redirect_peer: { takes: [anything, anything] },
  bpf_redirect_neigh: { takes: [anything, inputOrNull, anything] },
  bpf_redirect_map: { takes: [map, anything, anything], maps: ['devmap', 'devmap_hash', 'cpumap', 'xskmap'] },
  bpf_fib_lookup: { takes: [context, inOut, anything], gplOnly: true },
  bpf_check_mtu: { takes: [context, anything, inOutU32, anything, anything], gplOnly: true },
  bpf_get_route_realm: { takes: [context] },

  bpf_get_cgroup_classid: { takes: [context] },
  bpf_skb_cgroup_classid: { takes: [context] },
  bpf_skb_cgroup_id: { takes: [context] },
  bpf_skb_ancestor_cgroup_id: { takes: [context, anything] },
  bpf_skb_under_cgroup: { takes: [context, map, anything], maps: ['cgroup_array'] },

  bpf_skb_get_tunnel_key: { takes: [context, output, anything] },
  bpf_skb_set_tunnel_key: { takes: [context, input, anything] },
  bpf_skb_get_tunnel_opt: { takes: [context, output] },
  bpf_skb_set_tunnel_opt: { takes: [context, input] },
  bpf_skb_get_xfrm_state: { takes: [context, anything, output, anything] },
  bpf_lwt_push_encap: moving(anything, input),
  bpf_lwt_seg6_store_bytes: moving(anything, input),
  bpf_lwt_seg6_action: moving(anything, input),
  bpf_lwt_seg6_adjust_srh: moving(anything, anything),

  bpf_xdp_adjust_head: moving(anything),
  bpf_xdp_adjust_meta: moving(anything),
  bpf_xdp_adjust_tail: moving(anything),
  bpf_xdp_get_buff_len: { takes: [context] },
  bpf_xdp_load_bytes: { takes: [context, anything, output] },
  bpf_xdp_store_bytes: { takes: [context, anything, input] },

  bpf_msg_apply_bytes: { takes: [context, anything] },
  bpf_msg_cork_bytes: { takes: [context, anything] },
  bpf_msg_pull_data: moving(anything, anything, anything),
  bpf_msg_push_data: moving(anything, anything, anything),
  bpf_msg_pop_data: moving(anything, anything, anything),
};
