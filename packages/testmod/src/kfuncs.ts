// One table for each register_btf_kfunc_id_set(), and one row for each BTF_ID_FLAGS(). Parameters and
// results come from the module's BTF, so the flags are all there is to say.
import { defineKfuncs } from '@drybpf/verifier';

export const commonKfuncs = defineKfuncs({
  module: 'bpf_testmod',
  programTypes: 'all',
  kfuncs: {
    bpf_iter_testmod_seq_new: { iterator: 'new' },
    bpf_iter_testmod_seq_next: { iterator: 'next', returnsNull: true },
    bpf_iter_testmod_seq_destroy: { iterator: 'destroy' },
    bpf_iter_testmod_seq_value: {},

    bpf_kfunc_common_test: {},
    bpf_kfunc_dynptr_test: {},

    bpf_kfunc_nested_acquire_nonzero_offset_test: { acquire: true },
    bpf_kfunc_nested_acquire_zero_offset_test: { acquire: true },
    bpf_kfunc_nested_release_test: { release: true },

    bpf_kfunc_trusted_vma_test: { trustedArgs: true },
    bpf_kfunc_trusted_task_test: { trustedArgs: true },
    bpf_kfunc_trusted_num_test: { trustedArgs: true },
    bpf_kfunc_rcu_task_test: { rcu: true },

    bpf_testmod_ctx_create: { acquire: true, returnsNull: true },
    bpf_testmod_ctx_release: { release: true },
  },
});

export const testKfuncs = defineKfuncs({
  module: 'bpf_testmod',
  programTypes: ['sched_cls', 'tracing', 'syscall', 'struct_ops'],
  // An earlier kernel has functions of the same names built in.
  filter: ({ kernel }) => kernel.behaviours.hasTestKfuncsInModule,
  kfuncs: {
    bpf_testmod_test_mod_kfunc: {},
    bpf_kfunc_call_test1: {},
    bpf_kfunc_call_test2: {},
    bpf_kfunc_call_test3: {},
    bpf_kfunc_call_test4: {},
    bpf_kfunc_call_test_mem_len_pass1: {},
    bpf_kfunc_call_test_mem_len_fail1: {},
    bpf_kfunc_call_test_mem_len_fail2: {},

    bpf_kfunc_call_test_acquire: { acquire: true, returnsNull: true },
    bpf_kfunc_call_memb_acquire: { acquire: true, returnsNull: true },
    bpf_kfunc_call_memb1_release: { release: true },
    bpf_kfunc_call_test_get_rdwr_mem: { returnsNull: true },
    bpf_kfunc_call_test_get_rdonly_mem: { returnsNull: true },
    bpf_kfunc_call_test_acq_rdonly_mem: { acquire: true, returnsNull: true },
    bpf_kfunc_call_int_mem_release: { release: true },

    bpf_kfunc_call_test_pass_ctx: {},
    bpf_kfunc_call_test_pass1: {},
    bpf_kfunc_call_test_pass2: {},
    bpf_kfunc_call_test_fail1: {},
    bpf_kfunc_call_test_fail2: {},
    bpf_kfunc_call_test_fail3: {},
    bpf_kfunc_call_test_ref: { trustedArgs: true, rcu: true },
    bpf_kfunc_call_test_destructive: { destructive: true },
    bpf_kfunc_call_test_static_unused_arg: {},
    bpf_kfunc_call_test_offset: {},
    bpf_kfunc_call_test_sleepable: { sleepable: true },

    bpf_kfunc_init_sock: { sleepable: true },
    bpf_kfunc_close_sock: { sleepable: true },
    bpf_kfunc_call_kernel_connect: { sleepable: true },
    bpf_kfunc_call_kernel_bind: { sleepable: true },
    bpf_kfunc_call_kernel_listen: { sleepable: true },
    bpf_kfunc_call_kernel_sendmsg: { sleepable: true },
    bpf_kfunc_call_sock_sendmsg: { sleepable: true },
    bpf_kfunc_call_kernel_getsockname: { sleepable: true },
    bpf_kfunc_call_kernel_getpeername: { sleepable: true },

    bpf_kfunc_st_ops_test_prologue: { trustedArgs: true, sleepable: true },
    bpf_kfunc_st_ops_test_epilogue: { trustedArgs: true, sleepable: true },
    bpf_kfunc_st_ops_test_pro_epilogue: { trustedArgs: true, sleepable: true },
    bpf_kfunc_st_ops_inc10: { trustedArgs: true },
  },
});

/** The two small modules that the selftests load beside it, to call into several at once. */
export const loadOrderKfuncs = [
  defineKfuncs({
    module: 'bpf_test_modorder_x',
    programTypes: ['sched_cls'],
    kfuncs: { bpf_test_modorder_retx: {} },
  }),
  defineKfuncs({
    module: 'bpf_test_modorder_y',
    programTypes: ['sched_cls'],
    kfuncs: { bpf_test_modorder_rety: {} },
  }),
];
