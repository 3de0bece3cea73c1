// Asks the verifier which program types may make a call, so that the answer cannot drift from the models.
import { instruction, Opcode } from '@drybpf/isa';
import { type AttachType, ProgramFlag, type ProgramType } from '@drybpf/uapi';
import { verifyProgram } from '@drybpf/verifier';
import type { Case } from '../case.js';
import type { Finding } from '../rule.js';

type Probe = readonly [section: string, type: ProgramType, attachType?: AttachType, target?: string];

const PROBES: readonly Probe[] = [
  ['xdp', 'xdp', 'xdp'],
  ['tc', 'sched_cls'],
  ['socket', 'socket_filter'],
  ['kprobe', 'kprobe'],
  ['tracepoint', 'tracepoint'],
  ['raw_tp', 'raw_tracepoint'],
  ['perf_event', 'perf_event'],
  ['fentry', 'tracing', 'trace_fentry', 'vfs_read'],
  ['lsm', 'lsm', 'lsm_mac', 'bpf_lsm_file_open'],
  ['cgroup_skb/ingress', 'cgroup_skb', 'cgroup_inet_ingress'],
  ['cgroup/sock_create', 'cgroup_sock', 'cgroup_inet_sock_create'],
  ['cgroup/connect4', 'cgroup_sock_addr', 'cgroup_inet4_connect'],
  ['cgroup/setsockopt', 'cgroup_sockopt', 'cgroup_setsockopt'],
  ['cgroup/sysctl', 'cgroup_sysctl', 'cgroup_sysctl'],
  ['cgroup/dev', 'cgroup_device', 'cgroup_device'],
  ['sockops', 'sock_ops', 'cgroup_sock_ops'],
  ['sk_skb', 'sk_skb'],
  ['sk_msg', 'sk_msg', 'sk_msg_verdict'],
  ['sk_lookup', 'sk_lookup', 'sk_lookup'],
  ['sk_reuseport', 'sk_reuseport', 'sk_reuseport_select'],
  ['flow_dissector', 'flow_dissector', 'flow_dissector'],
  ['lwt_xmit', 'lwt_xmit'],
  ['netfilter', 'netfilter', 'netfilter'],
  ['syscall', 'syscall'],
];

/** The section names that people use most, up to their target. */
export const COMMON_SECTIONS = [
  ...PROBES.map(([section]) => section),
  ...['kretprobe', 'ksyscall', 'uprobe', 'uretprobe', 'usdt', 'tp', 'tp_btf', 'raw_tracepoint'],
  ...['fexit', 'fmod_ret', 'freplace', 'iter', 'struct_ops', 'classifier', 'tcx/ingress', 'tcx/egress'],
];

const REFUSALS = ['helper-not-available', 'kfunc-not-available', 'helper-not-allowed-here'];

export function typesThatHaveIt(evidence: Case): Partial<Finding> {
  const { kernel, models } = evidence.options;
  const { instruction: call, callee } = evidence;
  if (!kernel || !models || !call) return {};
  const sections = PROBES.filter(([, type, attachType, target]) => {
    const hook = target === undefined ? undefined : kernel.vmlinux.find(target, 'func');
    const result = verifyProgram(
      {
        name: '',
        type,
        attachType,
        instructions: [call, instruction(Opcode.EXIT)],
        license: 'GPL',
        flags: type === 'syscall' ? ProgramFlag.sleepable : 0,
        maps: [],
        moduleTypes: evidence.report.request.moduleTypes,
        funcInfo: [],
        lineInfo: [],
        attachTarget: hook && { btf: kernel.vmlinux, id: hook.id },
      },
      { kernel, models },
    );
    // A call that exists gets as far as the check of its arguments.
    if (result.verdict !== 'failure') return result.verdict === 'success';
    return result.rejection.state !== undefined && !REFUSALS.includes(result.rejection.code);
  });
  const isOwn = sections.some(([, type, attachType]) => {
    const { request } = evidence.report;
    return type === request.type && (attachType === undefined || attachType === request.attachType);
  });
  const notes = [
    sections.length > 0
      ? `Among the common sections, these have ${callee}: ${sections.map(([section]) => section).join(', ')}.`
      : `No common program type has ${callee} on this kernel. It may need a particular hook, or a sleepable program.`,
  ];
  if (isOwn)
    notes.push(
      "This program's type is among them, so the cause is its attach point or the loader's capabilities.",
    );
  return { notes };
}
