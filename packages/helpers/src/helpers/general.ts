import { range, scalar, TypeFlag, UNKNOWN_SCALAR } from '@drybpf/verifier';
import {
  constantString,
  inOut,
  inOutOrNull,
  input,
  inputOrEmpty,
  inputOrNull,
  output,
  outputU64,
} from '../arguments/buffers.js';
import { lockToDrop, lockToTake } from '../arguments/fields.js';
import { map } from '../arguments/maps.js';
import { anything, context, task } from '../arguments/values.js';
import type { HelperTable } from '../define.js';
import { kernelObject } from '../results.js';
import { checkFormat } from './format.js';

/** Clocks, the current task, locks, strings, and the few helpers of system calls and infrared decoders. */
export const generalHelpers: HelperTable = {
  bpf_ktime_get_ns: { takes: [] },
  bpf_ktime_get_boot_ns: { takes: [] },
  bpf_ktime_get_coarse_ns: { takes: [] },
  bpf_ktime_get_tai_ns: { takes: [] },
  bpf_jiffies64: { takes: [] },
  bpf_get_prandom_u32: { takes: [] },
  bpf_get_numa_node_id: { takes: [] },
  bpf_get_smp_processor_id: {
    takes: [],
    returns: ({ program: { kernel } }) =>
      kernel.behaviours.boundsProcessorId ? scalar(range(0, kernel.cpus - 1)) : UNKNOWN_SCALAR,
    fastcall: () => true,
  },

  bpf_get_current_pid_tgid: { takes: [] },
  bpf_get_ns_current_pid_tgid: { takes: [anything, anything, output] },
  bpf_get_current_uid_gid: { takes: [] },
  bpf_get_current_comm: { takes: [output] },
  bpf_get_current_task: { takes: [], gplOnly: true },
  bpf_get_current_task_btf: {
    takes: [],
    returns: kernelObject('task_struct', TypeFlag.trusted),
    gplOnly: true,
  },
  bpf_task_pt_regs: { takes: [task], returns: kernelObject('pt_regs'), gplOnly: true },
  bpf_get_current_cgroup_id: { takes: [] },
  bpf_get_current_ancestor_cgroup_id: { takes: [anything] },
  bpf_current_task_under_cgroup: { takes: [map, anything], maps: ['cgroup_array'] },

  bpf_spin_lock: { takes: [lockToTake], returns: 'void' },
  bpf_spin_unlock: { takes: [lockToDrop], returns: 'void', allowedUnderLock: true },

  bpf_strtol: { takes: [input, anything, outputU64] },
  bpf_strtoul: { takes: [input, anything, outputU64] },
  bpf_strncmp: { takes: [input, constantString] },
  bpf_snprintf: { takes: [inOutOrNull, constantString, inputOrNull], gplOnly: true, effects: checkFormat },
  bpf_snprintf_btf: { takes: [inOut, input, anything] },
  bpf_trace_printk: { takes: [input], gplOnly: true },
  bpf_trace_vprintk: { takes: [input, inputOrNull], gplOnly: true },

  bpf_sys_bpf: { takes: [anything, input], mightSleep: true },
  bpf_sys_close: { takes: [anything], mightSleep: true },
  bpf_btf_find_by_name_kind: { takes: [input, anything, anything], mightSleep: true },
  bpf_kallsyms_lookup_name: { takes: [inputOrEmpty, anything, outputU64] },

  bpf_rc_repeat: { takes: [context], gplOnly: true },
  bpf_rc_keydown: { takes: [context, anything, anything, anything], gplOnly: true },
  bpf_rc_pointer_rel: { takes: [context, anything, anything], gplOnly: true },
};
