import type { LoadRequest, ProgramType } from '@drybpf/uapi';
import { BpfError } from '../errors.js';
import type { RunInput, RunResult } from './types.js';

const RUNNABLE: readonly ProgramType[] = [
  'socket_filter',
  'sched_cls',
  'sched_act',
  'xdp',
  'cgroup_skb',
  'lwt_in',
  'lwt_out',
  'lwt_xmit',
  'flow_dissector',
  'sk_lookup',
  'raw_tracepoint',
  'syscall',
  'netfilter',
];

/** Two side effects, and the sum that the kernel's own two test functions return. */
const UNMODIFIED_RETURN = (2 << 16) | 33;

/** Applies what `BPF_PROG_TEST_RUN` refuses. Returns its answer where it gives one without running the program. */
export function screenTestRun({ type, attachType }: LoadRequest, input: RunInput): RunResult | undefined {
  if (type === 'tracing') {
    // The kernel only calls its test functions, to which a program that is not attached makes no difference.
    const isPlain = attachType === 'trace_fentry' || attachType === 'trace_fexit';
    if (!isPlain && attachType !== 'modify_return')
      throw new BpfError('EFAULT', 'the kernel has no test run for this attach type');
    const returnValue = isPlain ? 0 : UNMODIFIED_RETURN;
    return { returnValue, r0: BigInt(returnValue), prints: [], steps: 0 };
  }
  if (!RUNNABLE.includes(type))
    throw new BpfError('ENOTSUPP', `the kernel has no test run for ${type} programs`);
  if (attachType === 'xdp_devmap' || attachType === 'xdp_cpumap')
    throw new BpfError('EINVAL', `the kernel has no test run for ${attachType}`);
  if (input.repeat && (type === 'raw_tracepoint' || type === 'syscall'))
    throw new BpfError('EINVAL', `a ${type} run cannot be repeated`);
  if (input.cpu && type !== 'raw_tracepoint')
    throw new BpfError('EINVAL', `a ${type} run cannot choose its CPU`);
  if (type === 'sk_lookup' && input.context === undefined)
    throw new BpfError('EINVAL', 'an sk_lookup run needs a context');
  return undefined;
}
