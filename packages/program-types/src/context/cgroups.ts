import type { AttachType, Behaviours } from '@drybpf/uapi';
import { type ProgramRules, RegType, TypeFlag } from '@drybpf/verifier';
import {
  ANY_SIZE,
  doubleWords,
  type Field,
  fields,
  narrow,
  narrowAtStart,
  pointer64,
  where,
  words,
} from './fields.js';

function ipv6Address(off: number): Field {
  return { off, size: 16, loads: ANY_SIZE, stores: [4, 8] };
}

/** `struct bpf_sock_addr` */
const SOCK_ADDR = {
  user_family: words(0),
  user_ip4: narrow(4),
  user_ip6: ipv6Address(8),
  user_port: narrow(24),
  family: words(28),
  type: words(32),
  protocol: words(36),
  msg_src_ip4: narrow(40),
  msg_src_ip6: ipv6Address(44),
  sk: pointer64(64, RegType.socket),
};

export function sockAddrContext(attachType: AttachType | undefined): ProgramRules['context'] {
  const version = /^cgroup_(?:inet|udp)([46])_/.exec(attachType ?? '')?.[1];
  return fields(SOCK_ADDR, {
    hidden: where({
      user_ip4: version !== '4',
      user_ip6: version !== '6',
      msg_src_ip4: attachType !== 'cgroup_udp4_sendmsg',
      msg_src_ip6: attachType !== 'cgroup_udp6_sendmsg',
    }),
    writable: ['user_ip4', 'user_ip6', 'user_port', 'msg_src_ip4', 'msg_src_ip6'],
  });
}

/** `struct bpf_sock_ops` */
const SOCK_OPS = {
  op: words(0),
  reply: words(4),
  args: words(4, 4),
  'family to local_port': words(20, 13),
  'is_fullsock to sacked_out': words(72, 23),
  sk_txhash: words(164),
  bytes_received: doubleWords(168),
  bytes_acked: doubleWords(176),
  sk: pointer64(184, RegType.socket | TypeFlag.nullable),
  skb_data: pointer64(192, RegType.packet),
  skb_data_end: pointer64(200, RegType.packetEnd),
  skb_len: words(208),
  skb_tcp_flags: narrowAtStart(212),
  skb_hwtstamp: doubleWords(216),
};

export function sockOpsContext({ hasSockOpsTimestamp }: Behaviours): ProgramRules['context'] {
  return fields(SOCK_OPS, {
    hidden: where({ skb_hwtstamp: !hasSockOpsTimestamp }),
    writable: ['reply', 'sk_txhash'],
  });
}

/** `struct bpf_sockopt` */
const SOCKOPT = {
  sk: pointer64(0, RegType.socket),
  optval: pointer64(8, RegType.packet),
  optval_end: pointer64(16, RegType.packetEnd),
  level: words(24),
  optname: words(28),
  optlen: words(32),
  retval: words(36),
};

export const getsockoptContext = fields(SOCKOPT, { writable: ['optlen', 'retval'] });

export const setsockoptContext = fields(SOCKOPT, {
  hidden: ['retval'],
  writable: ['level', 'optname', 'optlen'],
});

/** `struct bpf_cgroup_dev_ctx` */
export const deviceContext = fields({ access_type: narrow(0), major: words(4), minor: words(8) });

/** `struct bpf_sysctl` */
export const sysctlContext = fields({ write: narrow(0), file_pos: narrow(4) }, { writable: ['file_pos'] });
