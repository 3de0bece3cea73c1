import type { AttachType, Kernel } from '@drybpf/uapi';
import { type ProgramRules, RegType, TypeFlag } from '@drybpf/verifier';
import { doubleWords, fields, fits, narrow, pointer32, pointer64, where, words } from './fields.js';

/** `struct xdp_md` */
const XDP_MD = {
  data: pointer32(0, RegType.packet),
  data_end: pointer32(4, RegType.packetEnd),
  data_meta: pointer32(8, RegType.packetMeta),
  ingress_ifindex: words(12),
  rx_queue_index: words(16),
  egress_ifindex: words(20),
};

export function xdpContext(attachType: AttachType | undefined): ProgramRules['context'] {
  return fields(XDP_MD, { hidden: where({ egress_ifindex: attachType !== 'xdp_devmap' }) });
}

/** `struct sk_msg_md` */
export const skMsgContext = fields({
  data: pointer64(0, RegType.packet),
  data_end: pointer64(8, RegType.packetEnd),
  family: words(16),
  remote_ip4: words(20),
  local_ip4: words(24),
  remote_ip6: words(28, 4),
  local_ip6: words(44, 4),
  remote_port: words(60),
  local_port: words(64),
  size: words(68),
  sk: pointer64(72, RegType.socket),
});

/** `struct sk_reuseport_md` */
export const skReuseportContext = fields({
  data: pointer64(0, RegType.packet),
  data_end: pointer64(8, RegType.packetEnd),
  len: narrow(16),
  eth_protocol: { ...words(20), loads: [2, 4] },
  ip_protocol: narrow(24),
  bind_inany: narrow(28),
  hash: words(32),
  sk: pointer64(40, RegType.socket),
  migrating_sk: pointer64(48, RegType.socketCommon | TypeFlag.nullable),
});

/** `struct bpf_sk_lookup` */
export const skLookupContext = fields({
  sk: pointer64(0, RegType.socket | TypeFlag.nullable),
  family: narrow(8),
  protocol: narrow(12),
  remote_ip4: narrow(16),
  remote_ip6: narrow(20, 4),
  'remote_port and its padding': narrow(36),
  local_ip4: narrow(40),
  local_ip6: narrow(44, 4),
  local_port: narrow(60),
  ingress_ifindex: narrow(64),
});

/** `struct bpf_nf_ctx`, whose fields point to the kernel's own structs. */
const NF_CTX = [
  { field: doubleWords(0), struct: 'nf_hook_state' },
  { field: doubleWords(8), struct: 'sk_buff' },
];

export function netfilterContext(kernel: Kernel): ProgramRules['context'] {
  return (access) => {
    const found = access.write ? undefined : NF_CTX.find(({ field }) => fits(field, access));
    const struct = found && kernel.vmlinux.find(found.struct, 'struct');
    if (!struct) return undefined;
    return { type: RegType.object | TypeFlag.trusted, pointee: { btf: kernel.vmlinux, id: struct.id } };
  };
}
