import { RegType, TypeFlag } from '@drybpf/verifier';
import { bytes, doubleWords, fields, narrow, pointer32, pointer64, words } from './fields.js';

/** `struct __sk_buff` */
const SK_BUFF = {
  len: narrow(0),
  pkt_type: narrow(4),
  mark: narrow(8),
  queue_mapping: narrow(12),
  protocol: narrow(16),
  vlan_present: narrow(20),
  vlan_tci: narrow(24),
  vlan_proto: narrow(28),
  priority: narrow(32),
  ingress_ifindex: narrow(36),
  ifindex: narrow(40),
  tc_index: narrow(44),
  cb: bytes(48, 20),
  hash: narrow(68),
  tc_classid: narrow(72),
  data: pointer32(76, RegType.packet),
  data_end: pointer32(80, RegType.packetEnd),
  napi_id: narrow(84),
  family: narrow(88),
  remote_ip4: words(92),
  local_ip4: words(96),
  remote_ip6: words(100, 4),
  local_ip6: words(116, 4),
  remote_port: narrow(132),
  local_port: narrow(136),
  data_meta: pointer32(140, RegType.packetMeta),
  tstamp: doubleWords(152),
  wire_len: narrow(160),
  gso_segs: narrow(164),
  sk: pointer64(168, RegType.socketCommon | TypeFlag.nullable),
  gso_size: narrow(176),
  tstamp_type: bytes(180, 1),
  hwtstamp: doubleWords(184),
};

const ENDPOINTS = [
  'family',
  'remote_ip4',
  'local_ip4',
  'remote_ip6',
  'local_ip6',
  'remote_port',
  'local_port',
] as const;
const TC_ONLY = ['tc_classid', 'data_meta', 'wire_len', 'tstamp_type'] as const;
const TIMESTAMPS = ['tstamp', 'hwtstamp'] as const;
const PACKET = ['data', 'data_end'] as const;

export const trafficControlContext = fields(SK_BUFF, {
  hidden: ENDPOINTS,
  writable: ['mark', 'queue_mapping', 'priority', 'tc_index', 'cb', 'tc_classid', 'tstamp'],
});

export const socketFilterContext = fields(SK_BUFF, {
  hidden: [...TC_ONLY, ...ENDPOINTS, ...TIMESTAMPS, ...PACKET],
  writable: ['cb'],
});

export const cgroupSkbContext = fields(SK_BUFF, {
  hidden: TC_ONLY,
  writable: ['mark', 'priority', 'cb', 'tstamp'],
});

export const unprivilegedCgroupSkbContext = fields(SK_BUFF, {
  hidden: [...TC_ONLY, ...PACKET],
  writable: ['mark', 'priority', 'cb'],
});

export const lwtContext = fields(SK_BUFF, {
  hidden: [...TC_ONLY, ...ENDPOINTS, ...TIMESTAMPS],
  writable: ['mark', 'priority', 'cb'],
});

export const skSkbContext = fields(SK_BUFF, {
  hidden: [...TC_ONLY, ...TIMESTAMPS, 'mark'],
  writable: ['priority', 'tc_index'],
});

export const flowDissectorContext = fields({
  data: SK_BUFF.data,
  data_end: SK_BUFF.data_end,
  flow_keys: pointer64(144, RegType.flowKeys),
});
