import { defineAttachPoints, defineKernelObjects } from '@drybpf/verifier';

export const kernelObjects = defineKernelObjects({
  destructible: [
    'task_struct',
    'cgroup',
    'bpf_cpumask',
    'bpf_crypto_ctx',
    'prog_test_ref_kfunc',
    'prog_test_member',
  ],
  rcuProtected: ['task_struct', 'cgroup', 'bpf_cpumask', 'bpf_crypto_ctx', 'prog_test_ref_kfunc'],
});

export const modifiableFunctions = defineAttachPoints({
  modifiable: {
    bpf_modify_return_test: {},
    bpf_modify_return_test2: {},
    bpf_modify_return_test_tp: {},
    bpf_fentry_test1: { sleepable: true },
    update_socket_protocol: {},
  },
});
