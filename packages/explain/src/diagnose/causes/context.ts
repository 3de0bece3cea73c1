// What to do without a field of the context.
import type { ProgramType } from '@drybpf/uapi';
import type { Case } from '../case.js';

const SKB_DATA = 76;
const SKB_DATA_END = 80;
const XDP_EGRESS_IFINDEX = 20;
const TRACEPOINT_HEADER = 8;

const TAKE_ARGUMENTS: readonly ProgramType[] = ['tracing', 'lsm', 'struct_ops'];

const CONTEXTS: Partial<Record<ProgramType, string>> = {
  xdp: 'xdp_md',
  socket_filter: '__sk_buff',
  sched_cls: '__sk_buff',
  sched_act: '__sk_buff',
  cgroup_skb: '__sk_buff',
  sk_skb: '__sk_buff',
  kprobe: 'pt_regs',
  perf_event: 'bpf_perf_event_data',
  raw_tracepoint: 'bpf_raw_tracepoint_args',
  cgroup_sock: 'bpf_sock',
  cgroup_sock_addr: 'bpf_sock_addr',
  sock_ops: 'bpf_sock_ops',
  sk_msg: 'sk_msg_md',
  sk_lookup: 'bpf_sk_lookup',
};

export function helpForContext(evidence: Case): string {
  const { type } = evidence.report.request;
  const off = evidence.number('off');
  if (evidence.text('access') === 'write')
    return 'Most fields of a context are read-only, and which are not depends on the program type. Write a field whole, at its own size, or use the helper that changes it.';
  if (TAKE_ARGUMENTS.includes(type))
    return "The context holds the target's arguments, 8 bytes each. Declare no more parameters than the target has on this kernel, and read pointers whole. Only fexit, fmod_ret and lsm programs get its result.";
  if (type === 'socket_filter' && (off === SKB_DATA || off === SKB_DATA_END))
    return 'A socket filter has no `data` or `data_end`. Copy bytes with bpf_skb_load_bytes, and take the length from `skb->len`.';
  if (type === 'xdp' && off === XDP_EGRESS_IFINDEX)
    return '`egress_ifindex` exists only in `SEC("xdp/devmap")`. If you meant another field, check that the parameter is a `struct xdp_md *`.';
  if (type === 'tracepoint' && off < TRACEPOINT_HEADER)
    return 'The first 8 bytes of a tracepoint are its `common_` fields, which programs cannot read. Begin your struct with 8 bytes of padding, and get the pid from bpf_get_current_pid_tgid.';
  const struct = CONTEXTS[type];
  const expected = struct ? `is a \`struct ${struct} *\`` : "has the context type of this program's section";
  return `Check that the parameter ${expected}. Access each field whole, at its own size. Some fields exist only for some program types.`;
}
