import type { ProgramType } from '@drybpf/uapi';
import { writeConntrackMark } from '../conntrack.js';
import {
  netfilterContext,
  skLookupContext,
  skMsgContext,
  skReuseportContext,
  xdpContext,
} from '../context/networking.js';
import {
  flowDissectorContext,
  lwtContext,
  skSkbContext,
  socketFilterContext,
  trafficControlContext,
} from '../context/sk-buff.js';
import { skBuffType, structContext } from '../context-types.js';
import { type Definition, ZERO_OR_ONE } from '../define.js';

const NETWORKING = { capabilities: ['bpf', 'net_admin'], config: ['NET'] } as const;

function trafficControl(type: ProgramType): Definition {
  return {
    ...NETWORKING,
    type,
    contextType: skBuffType,
    rules: ({ kernel }) => ({
      context: trafficControlContext,
      packet: 'write',
      legacyPacketLoads: true,
      returns: 'anything',
      writeObject: writeConntrackMark(kernel),
    }),
  };
}

function tunnel(type: ProgramType, packet: 'read' | 'write'): Definition {
  return {
    ...NETWORKING,
    type,
    contextType: skBuffType,
    kfuncFamily: 'lwt_in',
    rules: { context: lwtContext, packet, returns: 'anything' },
  };
}

export const networkingTypes: readonly Definition[] = [
  {
    ...NETWORKING,
    type: 'socket_filter',
    capabilities: [],
    contextType: skBuffType,
    refusedFields: [['bpf_spin_lock', 'socket filter progs cannot use bpf_spin_lock yet']],
    rules: { context: socketFilterContext, legacyPacketLoads: true, returns: 'anything' },
  },
  trafficControl('sched_cls'),
  trafficControl('sched_act'),
  {
    ...NETWORKING,
    type: 'xdp',
    contextType: structContext('xdp_md', 'xdp_buff'),
    rules: ({ attachType, kernel }) => ({
      context: xdpContext(attachType),
      packet: 'write',
      returns: 'anything',
      writeObject: writeConntrackMark(kernel),
    }),
  },
  tunnel('lwt_in', 'read'),
  tunnel('lwt_out', 'read'),
  tunnel('lwt_xmit', 'write'),
  tunnel('lwt_seg6local', 'read'),
  {
    ...NETWORKING,
    type: 'sk_skb',
    contextType: skBuffType,
    rules: { context: skSkbContext, packet: 'write', returns: 'anything' },
  },
  {
    ...NETWORKING,
    type: 'sk_msg',
    contextType: structContext('sk_msg_md', 'sk_msg'),
    rules: { context: skMsgContext, packet: 'write', returns: 'anything' },
  },
  {
    ...NETWORKING,
    type: 'flow_dissector',
    contextType: structContext('__sk_buff', 'bpf_flow_dissector'),
    rules: { context: flowDissectorContext, packet: 'read', returns: 'anything' },
  },
  {
    type: 'sk_reuseport',
    capabilities: ['bpf'],
    config: ['INET'],
    attachTypes: ['sk_reuseport_select', 'sk_reuseport_select_or_migrate'],
    defaultAttachType: 'sk_reuseport_select',
    contextType: structContext('sk_reuseport_md', 'sk_reuseport_kern'),
    rules: { context: skReuseportContext, packet: 'read', returns: 'anything' },
  },
  {
    type: 'sk_lookup',
    capabilities: ['bpf'],
    config: ['INET'],
    attachTypes: ['sk_lookup'],
    contextType: structContext('bpf_sk_lookup', 'bpf_sk_lookup_kern'),
    rules: { context: skLookupContext, returns: ZERO_OR_ONE },
  },
  {
    ...NETWORKING,
    type: 'netfilter',
    config: ['NETFILTER_BPF_LINK'],
    attachTypes: ['netfilter'],
    contextType: structContext('bpf_nf_ctx', 'bpf_nf_ctx'),
    rules: ({ kernel }) => ({
      context: netfilterContext(kernel),
      contextIsMemory: true,
      returns: ZERO_OR_ONE,
    }),
  },
];
