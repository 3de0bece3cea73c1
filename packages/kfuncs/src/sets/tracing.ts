import { defineKfuncs, type ModelledProgram, pointer, RegType } from '@drybpf/verifier';

/** The whole tracing family shares one table, so a set for LSM programs must turn the others away. */
function isLsm({ request }: ModelledProgram): boolean {
  return request.type === 'lsm';
}

export const tracingSets = [
  // kernel/trace/bpf_trace.c
  defineKfuncs({
    programTypes: ['tracing'],
    kfuncs: {
      bpf_lookup_user_key: { acquire: true, returnsNull: true, sleepable: true },
      bpf_lookup_system_key: { acquire: true, returnsNull: true },
      bpf_key_put: { release: true },
      bpf_verify_pkcs7_signature: { sleepable: true },
    },
  }),
  defineKfuncs({
    programTypes: ['kprobe'],
    filter: ({ attachType }) => attachType === 'trace_kprobe_session',
    kfuncs: {
      bpf_session_is_return: {},
      bpf_session_cookie: { result: () => pointer(RegType.memory, { size: 8 }) },
    },
  }),

  // kernel/cgroup/rstat.c
  defineKfuncs({
    programTypes: ['tracing'],
    kfuncs: {
      cgroup_rstat_updated: {},
      cgroup_rstat_flush: { sleepable: true },
    },
  }),

  // fs/bpf_fs_kfuncs.c
  defineKfuncs({
    programTypes: ['lsm'],
    filter: isLsm,
    kfuncs: {
      bpf_get_task_exe_file: { acquire: true, trustedArgs: true, returnsNull: true },
      bpf_put_file: { release: true },
      bpf_path_d_path: { trustedArgs: true },
      bpf_get_dentry_xattr: { sleepable: true, trustedArgs: true },
      bpf_get_file_xattr: { sleepable: true, trustedArgs: true },
    },
  }),

  // fs/verity/measure.c
  defineKfuncs({
    programTypes: ['lsm'],
    filter: isLsm,
    kfuncs: { bpf_get_fsverity_digest: { trustedArgs: true } },
  }),
];
