import { RegType, TypeFlag } from '@drybpf/verifier';
import { header, inOut, input, inputOrEmpty, output } from '../arguments/buffers.js';
import { key, map } from '../arguments/maps.js';
import { anySocket, anything, context, object, orNull, released, socket } from '../arguments/values.js';
import type { HelperRow, HelperTable } from '../define.js';
import { acquires, kernelObject, pointerOrNull, shares } from '../results.js';

function lookup(type: number): HelperRow {
  return {
    takes: [context, inputOrEmpty, anything, anything],
    returns: pointerOrNull(type),
    packetAccess: true,
    reference: acquires,
  };
}

function castTo(struct: string): HelperRow {
  return { takes: [anySocket], returns: kernelObject(struct, TypeFlag.nullable), reference: shares };
}

function synCookie(...takes: HelperRow['takes']): HelperRow {
  return { takes, gplOnly: true, packetAccess: true };
}

const ipv4Header = header(20);
const ipv6Header = header(40);
const tcpHeader = header(20);

export const socketHelpers: HelperTable = {
  bpf_sk_lookup_tcp: lookup(RegType.socket),
  bpf_sk_lookup_udp: lookup(RegType.socket),
  bpf_skc_lookup_tcp: lookup(RegType.socketCommon),
  bpf_sk_release: { takes: [released(anySocket)] },
  bpf_sk_assign: { takes: [context, anySocket, anything] },

  bpf_sk_fullsock: { takes: [socket], returns: pointerOrNull(RegType.socket), reference: shares },
  bpf_tcp_sock: { takes: [socket], returns: pointerOrNull(RegType.tcpSocket), reference: shares },
  bpf_skc_to_tcp_sock: castTo('tcp_sock'),
  bpf_skc_to_tcp6_sock: castTo('tcp6_sock'),
  bpf_skc_to_tcp_timewait_sock: castTo('tcp_timewait_sock'),
  bpf_skc_to_tcp_request_sock: castTo('tcp_request_sock'),
  bpf_skc_to_udp6_sock: castTo('udp6_sock'),
  bpf_skc_to_mptcp_sock: { ...castTo('mptcp_sock'), takes: [socket] },
  // The results of these three outlive the reference that their argument holds.
  bpf_skc_to_unix_sock: { takes: [anySocket], returns: kernelObject('unix_sock', TypeFlag.nullable) },
  bpf_get_listener_sock: { takes: [socket], returns: pointerOrNull(RegType.socket) },
  bpf_sock_from_file: { takes: [object('file')], returns: kernelObject('socket', TypeFlag.nullable) },

  bpf_get_socket_cookie: { takes: [context] },
  bpf_get_socket_uid: { takes: [context] },
  bpf_get_netns_cookie: { takes: [orNull(context)] },
  bpf_sk_cgroup_id: { takes: [anySocket] },
  bpf_sk_ancestor_cgroup_id: { takes: [anySocket, anything] },
  bpf_setsockopt: { takes: [anySocket, anything, anything, input] },
  bpf_getsockopt: { takes: [anySocket, anything, anything, output] },
  bpf_bind: { takes: [context, input] },

  bpf_sock_map_update: { takes: [context, map, key, anything], packetAccess: true, maps: ['sockmap'] },
  bpf_sock_hash_update: { takes: [context, map, key, anything], packetAccess: true, maps: ['sockhash'] },
  bpf_sk_redirect_map: { takes: [context, map, anything, anything], maps: ['sockmap'] },
  bpf_sk_redirect_hash: { takes: [context, map, key, anything], maps: ['sockhash'] },
  bpf_msg_redirect_map: { takes: [context, map, anything, anything], maps: ['sockmap'] },
  bpf_msg_redirect_hash: { takes: [context, map, key, anything], maps: ['sockhash'] },
  bpf_sk_select_reuseport: {
    takes: [context, map, key, anything],
    maps: ['reuseport_sockarray', 'sockmap', 'sockhash'],
  },

  bpf_sock_ops_cb_flags_set: { takes: [context, anything] },
  bpf_load_hdr_opt: { takes: [context, inOut, anything] },
  bpf_store_hdr_opt: { takes: [context, input, anything], changesPacket: true },
  bpf_reserve_hdr_opt: { takes: [context, anything, anything] },
  bpf_tcp_send_ack: { takes: [object('tcp_sock'), anything] },

  bpf_tcp_check_syncookie: synCookie(anySocket, input, input),
  bpf_tcp_gen_syncookie: synCookie(anySocket, input, input),
  bpf_tcp_raw_gen_syncookie_ipv4: synCookie(ipv4Header, inputOrEmpty),
  bpf_tcp_raw_gen_syncookie_ipv6: synCookie(ipv6Header, inputOrEmpty),
  bpf_tcp_raw_check_syncookie_ipv4: synCookie(ipv4Header, tcpHeader),
  bpf_tcp_raw_check_syncookie_ipv6: synCookie(ipv6Header, tcpHeader),
};
