import { defineKfuncs, defineStructOps, type Model } from '@drybpf/verifier';

/** What the module gained after 6.12. Its members with `__ref` arguments need no model: BTF shows their stubs. */
export const newerModels: readonly Model[] = [
  defineStructOps({
    module: 'bpf_testmod',
    name: 'bpf_testmod_multi_st_ops',
    rules: () => ({ helpers: 'base' }),
  }),
  defineKfuncs({
    module: 'bpf_testmod',
    programTypes: ['sched_cls', 'tracing', 'syscall', 'struct_ops'],
    // Calls `test_1` of the struct_ops map that its `__prog` argument is associated with.
    kfuncs: { bpf_kfunc_multi_st_ops_test_1_impl: { trustedArgs: true } },
  }),
];
