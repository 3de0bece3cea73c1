import { hasAttachType, type Kernel } from '@drybpf/uapi';
import { ARCHITECTURES } from '../architectures.js';
import {
  kprobeContext,
  perfEventContext,
  rawTracepointContext,
  tracepointContext,
  writableTracepointContext,
} from '../context/events.js';
import { anyType, kprobeType, perfEventType, rawTracepointType } from '../context-types.js';
import { type Definition, ZERO, ZERO_OR_ONE } from '../define.js';

const EVENT = {
  capabilities: ['bpf', 'perfmon'],
  config: ['BPF_EVENTS'],
  // An event can fire inside the very code that holds a lock or arms a timer.
  refusedFields: [
    ['bpf_list_head', 'tracing progs cannot use bpf_{list_head,rb_root} yet'],
    ['bpf_rb_root', 'tracing progs cannot use bpf_{list_head,rb_root} yet'],
    ['bpf_spin_lock', 'tracing progs cannot use bpf_spin_lock yet'],
    ['bpf_timer', 'tracing progs cannot use bpf_timer yet'],
    ['bpf_wq', 'tracing progs cannot use bpf_wq yet'],
  ],
} as const;

function kprobe(arch: Kernel['arch']): Definition {
  return {
    ...EVENT,
    type: 'kprobe',
    arch,
    contextType: kprobeType(arch),
    // It may be sleepable, since only attaching tells a uprobe from a kprobe.
    attach: () => ({}),
    rules: ({ attachType, kernel }) => ({
      context: kprobeContext(kernel.arch),
      contextIsMemory: true,
      returns:
        attachType === 'trace_kprobe_session' && hasAttachType(kernel, attachType) ? ZERO_OR_ONE : 'anything',
    }),
  };
}

export const eventTypes: readonly Definition[] = [
  ...(Object.keys(ARCHITECTURES) as Kernel['arch'][]).map(kprobe),
  {
    ...EVENT,
    type: 'tracepoint',
    contextType: anyType,
    kfuncFamily: 'tracing',
    kfuncFamilyNeeds: 'sharesKfuncsWithEvents',
    rules: { context: tracepointContext, contextIsMemory: true, returns: 'anything' },
  },
  {
    ...EVENT,
    type: 'perf_event',
    contextType: perfEventType,
    kfuncFamily: 'tracing',
    kfuncFamilyNeeds: 'sharesKfuncsWithEvents',
    rules: ({ kernel }) => ({ context: perfEventContext(kernel.arch), returns: 'anything' }),
  },
  {
    ...EVENT,
    type: 'raw_tracepoint',
    contextType: rawTracepointType,
    rules: ({ request }) => ({
      context: rawTracepointContext,
      contextIsMemory: true,
      // Only an extension of such a program has a target.
      returns: request.attachTarget ? ZERO : 'anything',
    }),
  },
  {
    ...EVENT,
    type: 'raw_tracepoint_writable',
    contextType: rawTracepointType,
    rules: { context: writableTracepointContext, contextIsMemory: true, returns: 'anything' },
  },
];
