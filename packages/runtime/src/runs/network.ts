import type { ProgramType } from '@drybpf/uapi';
import { concat, copyOf, swap16, toBytes, viewOf } from '../bytes.js';
import { BpfError } from '../errors.js';
import { objectOf, requireStruct, standIn } from '../kernel-objects.js';
import { deviceRegion, Region } from '../memory/region.js';
import { ETH_HLEN, type Packet } from '../network/packet.js';
import { EtherType, SocketBuffer } from '../network/skb.js';
import { XdpBuffer } from '../network/xdp.js';
import type { System } from '../system.js';
import { Layout } from '../values/layout.js';
import type { Value } from '../values/value.js';
import type { Scratch } from './scratch.js';
import type { Setup } from './types.js';

export type PacketSetup = (
  scratch: Scratch,
  packet: Uint8Array,
  context: Value | undefined,
  system: System,
) => Setup;

function requireLength(packet: Uint8Array, length: number, header: string): void {
  if (packet.length < length)
    throw new BpfError('EINVAL', `the packet has ${packet.length} bytes, too few for an ${header} header`);
}

function expose(scratch: Scratch, packet: SocketBuffer | XdpBuffer): { context: bigint; packet: Packet } {
  scratch.add(packet.region);
  if (packet instanceof SocketBuffer) scratch.add(packet.socket);
  return { context: scratch.add(deviceRegion('the context', packet)), packet };
}

function socketBuffer(seesEthernet: boolean): PacketSetup {
  return (scratch, bytes, context) => {
    requireLength(bytes, ETH_HLEN, 'Ethernet');
    const skb = new SocketBuffer(scratch.memory, bytes, context);
    skb.receive(seesEthernet);
    return {
      ...expose(scratch, skb),
      outputs: () => ({
        // The kernel puts zeros where it took the header off.
        packet: concat([new Uint8Array(seesEthernet ? 0 : ETH_HLEN), skb.from(0)]),
        context: skb.context(),
        redirect: skb.redirect,
        clones: skb.clones,
      }),
    };
  };
}

const xdp: PacketSetup = (scratch, bytes, context) => {
  const buffer = new XdpBuffer(scratch.memory, bytes, context);
  return {
    ...expose(scratch, buffer),
    outputs: () => ({
      packet: copyOf(buffer.from(-buffer.metadataLength)),
      context: buffer.context(),
      redirect: buffer.redirect,
    }),
  };
};

const FLOW_KEYS = new Layout(56, {
  nhoff: [0, 2],
  thoff: [2, 2],
  addr_proto: [4, 2],
  is_frag: [6, 1],
  is_first_frag: [7, 1],
  is_encap: [8, 1],
  ip_proto: [9, 1],
  n_proto: [10, 2],
  sport: [12, 2],
  dport: [14, 2],
  ipv4_src: [16, 4],
  ipv4_dst: [20, 4],
  ipv6_src: [16, 4, 4],
  ipv6_dst: [32, 4, 4],
  flags: [48, 4],
  flow_label: [52, 4],
});

const flowDissector: PacketSetup = (scratch, bytes, context = {}) => {
  requireLength(bytes, ETH_HLEN, 'Ethernet');
  const keys = FLOW_KEYS.encode(context, ['flags']);
  FLOW_KEYS.set(keys, 'n_proto', bytes.subarray(12, ETH_HLEN));
  FLOW_KEYS.set(keys, 'nhoff', ETH_HLEN);
  FLOW_KEYS.set(keys, 'thoff', ETH_HLEN);
  const skb = new SocketBuffer(scratch.memory, bytes);
  skb.flowKeys = new Region('the flow keys', keys);
  scratch.add(skb.flowKeys);
  const clamp = (name: 'nhoff' | 'thoff', lowest: number): void => {
    FLOW_KEYS.set(keys, name, Math.min(Math.max(FLOW_KEYS.get(keys, name), lowest), bytes.length));
  };
  return {
    ...expose(scratch, skb),
    outputs: () => {
      clamp('nhoff', ETH_HLEN);
      clamp('thoff', FLOW_KEYS.get(keys, 'nhoff'));
      return { context: FLOW_KEYS.decode(keys) };
    },
  };
};

const HOOK_STATE = new Layout(48, { hook: [0, 1], pf: [1, 1] });
const NF_INET_LOCAL_OUT = 3;
const NFPROTO_IPV4 = 2;
const FAMILIES: Readonly<Partial<Record<number, number>>> = {
  [NFPROTO_IPV4]: EtherType.IP,
  10: EtherType.IPV6,
};

/** On its way out, a packet has no Ethernet header yet. */
const netfilter: PacketSetup = (
  scratch,
  bytes,
  context = { hook: NF_INET_LOCAL_OUT, pf: NFPROTO_IPV4 },
  { kernel },
) => {
  const given = HOOK_STATE.encode(context, ['hook', 'pf']);
  const protocol = FAMILIES[HOOK_STATE.get(given, 'pf')];
  if (protocol === undefined) throw new BpfError('EINVAL', 'pf must be NFPROTO_IPV4 or NFPROTO_IPV6');
  const isOutgoing = HOOK_STATE.get(given, 'hook') === NF_INET_LOCAL_OUT;
  requireLength(bytes, isOutgoing ? 20 : ETH_HLEN + 20, 'IP');
  if (!isOutgoing && viewOf(bytes).getUint16(12) !== protocol)
    throw new BpfError('EINVAL', 'the packet is not of the family in pf');
  const skb = new SocketBuffer(scratch.memory, bytes);
  if (!isOutgoing) skb.receive(false);
  scratch.add(skb.region);
  const state = objectOf(requireStruct(kernel, 'nf_hook_state'), HOOK_STATE.decode(given));
  const buffer = standIn(kernel, 'sk_buff', {
    len: skb.length,
    protocol: swap16(protocol),
    data: skb.pointer('data'),
  });
  const pointers = concat([state, buffer].map((region) => toBytes(scratch.add(region), 8)));
  return { context: scratch.allocate('the context', pointers), packet: skb, outputs: () => ({}) };
};

/** The program types that are run on a packet. */
export const PACKET_SETUPS: Partial<Record<ProgramType, PacketSetup>> = {
  sched_cls: socketBuffer(true),
  sched_act: socketBuffer(true),
  socket_filter: socketBuffer(false),
  cgroup_skb: socketBuffer(false),
  lwt_in: socketBuffer(false),
  lwt_out: socketBuffer(false),
  lwt_xmit: socketBuffer(false),
  lwt_seg6local: socketBuffer(false),
  sk_skb: socketBuffer(false),
  xdp,
  flow_dissector: flowDissector,
  netfilter,
};
