import type { AttachType } from '@drybpf/uapi';
import { type ProgramRules, RegType, type SocketFieldsModel } from '@drybpf/verifier';
import { bytes, doubleWords, fields, findField, narrow, narrowAtStart, where, words } from './fields.js';

/** `struct bpf_sock` */
const SOCK = {
  bound_dev_if: words(0),
  family: narrowAtStart(4),
  type: narrowAtStart(8),
  protocol: narrowAtStart(12),
  mark: words(16),
  priority: words(20),
  src_ip4: narrow(24),
  src_ip6: narrow(28, 4),
  src_port: narrowAtStart(44),
  dst_port: bytes(48, 2),
  // The port was once declared as 32 bits wide.
  'dst_port and its padding': words(48),
  dst_ip4: narrow(52),
  dst_ip6: narrow(56, 4),
  state: narrowAtStart(72),
  rx_queue_mapping: narrowAtStart(76),
};

/** `struct bpf_tcp_sock` */
const TCP_SOCK = {
  'snd_cwnd to sacked_out': words(0, 20),
  bytes_received: doubleWords(80),
  bytes_acked: doubleWords(88),
  'dsack_dups to icsk_retransmits': words(96, 4),
};

/** `struct bpf_xdp_sock` */
const XDP_SOCK = { queue_id: words(0) };

const FULL_SOCKET_ONLY = ['type', 'protocol', 'mark', 'priority'] as const;

export const socketFields: SocketFieldsModel = {
  kind: 'socket-fields',
  allows(type, access) {
    if (type === RegType.tcpSocket) return findField(TCP_SOCK, {}, access) !== undefined;
    if (type === RegType.xdpSocket) return findField(XDP_SOCK, {}, access) !== undefined;
    if (type !== RegType.socket && type !== RegType.socketCommon) return false;
    const hidden = type === RegType.socketCommon ? FULL_SOCKET_ONLY : [];
    return findField(SOCK, { hidden }, access) !== undefined;
  },
};

export function cgroupSockContext(attachType: AttachType | undefined): ProgramRules['context'] {
  const bound4 = attachType === 'cgroup_inet4_post_bind';
  const bound6 = attachType === 'cgroup_inet6_post_bind';
  const bound = bound4 || bound6;
  return fields(SOCK, {
    hidden: where({
      bound_dev_if: bound,
      mark: bound,
      priority: bound,
      src_ip4: !bound4,
      src_ip6: !bound6,
      src_port: !bound,
    }),
    writable: ['bound_dev_if', 'mark', 'priority'],
  });
}
