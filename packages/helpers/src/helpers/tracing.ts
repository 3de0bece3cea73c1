import { PROGRAM_TYPES } from '@drybpf/uapi';
import type { Call, Program } from '@drybpf/verifier';
import {
  inOutOrEmpty,
  inOutOrNull,
  input,
  inputOrEmpty,
  inputOrNull,
  output,
  outputOrEmpty,
  outputU64,
} from '../arguments/buffers.js';
import { map } from '../arguments/maps.js';
import { anything, context, object, task } from '../arguments/values.js';
import { attachedTo, hasTrampoline, isOnSleepableHook } from '../conditions.js';
import type { HelperRow, HelperTable } from '../define.js';
import { lengthOrError } from '../results.js';

const isWherePathsAreStable = attachedTo(
  'security_file_permission',
  'security_inode_getattr',
  'security_file_open',
  'security_path_truncate',
  'vfs_truncate',
  'vfs_fallocate',
  'dentry_open',
  'vfs_getattr',
  'filp_close',
);

function mayResolvePaths(program: Program): boolean {
  const { request, kernel } = program;
  if (request.attachProgram) return false;
  if (request.type === 'tracing' && program.attachType === 'trace_iter') return true;
  if (request.type === 'lsm') return isOnSleepableHook(program);
  return request.attachTarget?.btf === kernel.vmlinux && isWherePathsAreStable(program);
}

function checkHasFunctionAddress(call: Call): void {
  const { type } = call.program;
  if (type === 'kprobe' || (type === 'tracing' && hasTrampoline(call.program))) return;
  const reason =
    type === 'tracing'
      ? 'supported only for fentry/fexit/fmod_ret programs'
      : `not supported for program type ${PROGRAM_TYPES.indexOf(type)}`;
  call.reject('no-function-address', 'ENOTSUPP', `func ${call.name}#${call.id} ${reason}`, {
    callee: call.name,
    type,
  });
}

const probeRead: HelperRow = { takes: [outputOrEmpty, anything], gplOnly: true };
const probeReadString: HelperRow = { ...probeRead, returns: lengthOrError };
const perfEvents: Partial<HelperRow> = { gplOnly: true, maps: ['perf_event_array'] };
const seqFile = object('seq_file');

/** Helpers of tracing, iterator and LSM programs. */
export const tracingHelpers: HelperTable = {
  bpf_probe_read: probeRead,
  bpf_probe_read_kernel: probeRead,
  bpf_probe_read_user: probeRead,
  bpf_probe_read_str: probeReadString,
  bpf_probe_read_kernel_str: probeReadString,
  bpf_probe_read_user_str: probeReadString,
  bpf_probe_write_user: { takes: [anything, input], gplOnly: true },
  bpf_copy_from_user: { takes: [outputOrEmpty, anything], mightSleep: true },
  bpf_copy_from_user_task: {
    takes: [outputOrEmpty, anything, task, anything],
    gplOnly: true,
    mightSleep: true,
  },

  bpf_perf_event_read: { takes: [map, anything], ...perfEvents },
  bpf_perf_event_read_value: { takes: [map, anything, output], ...perfEvents },
  bpf_perf_event_output: { takes: [context, map, anything, inputOrEmpty], ...perfEvents },
  bpf_skb_output: { takes: [object('sk_buff'), map, anything, inputOrEmpty], ...perfEvents },
  bpf_xdp_output: { takes: [object('xdp_buff'), map, anything, inputOrEmpty], ...perfEvents },
  bpf_perf_prog_read_value: { takes: [context, output], gplOnly: true },
  bpf_read_branch_records: { takes: [context, inOutOrNull, anything], gplOnly: true },
  bpf_get_branch_snapshot: { takes: [outputOrEmpty], gplOnly: true },

  bpf_get_stackid: { takes: [context, map, anything], gplOnly: true, maps: ['stack_trace'] },
  bpf_get_stack: { takes: [context, outputOrEmpty, anything], returns: lengthOrError, gplOnly: true },
  bpf_get_task_stack: { takes: [task, outputOrEmpty, anything], returns: lengthOrError },

  bpf_get_func_ip: { takes: [context], gplOnly: true, afterResult: checkHasFunctionAddress },
  bpf_get_func_arg: { takes: [context, anything, outputU64] },
  bpf_get_func_ret: { takes: [context, outputU64] },
  bpf_get_func_arg_cnt: { takes: [context] },
  bpf_get_attach_cookie: { takes: [context] },
  bpf_override_return: { takes: [context, anything], gplOnly: true },
  bpf_send_signal: { takes: [anything] },
  bpf_send_signal_thread: { takes: [anything] },
  bpf_d_path: { takes: [object('path'), inOutOrEmpty], allowed: mayResolvePaths },

  bpf_seq_printf: { takes: [seqFile, input, inputOrNull], gplOnly: true },
  bpf_seq_printf_btf: { takes: [seqFile, inputOrEmpty, anything], gplOnly: true },
  bpf_seq_write: { takes: [seqFile, inputOrEmpty], gplOnly: true },

  bpf_bprm_opts_set: { takes: [object('linux_binprm'), anything] },
  bpf_ima_inode_hash: { takes: [object('inode'), output], mightSleep: true, allowed: isOnSleepableHook },
  bpf_ima_file_hash: { takes: [object('file'), output], mightSleep: true, allowed: isOnSleepableHook },
};
