// The kernel `next`: every rule that we model, over the types of 6.12 and the few that those rules need.
import { BtfBuilder } from '@drybpf/btf';
import { NEWEST_SERIES } from '../introduced.js';
import { deriveKernel, lazyModule, type LinuxKernel } from '../kernel.js';
import { profileFor } from '../profiles.js';
import { withTypes } from '../with-types.js';
import { type Declarations, declare, symbolsOf } from './declarations.js';

const RELEASE = `${NEWEST_SERIES}.0-next`;

const VMLINUX: Declarations = {
  structs: { bpf_sk_buff_ptr: ['struct sk_buff *skb'] },
  structOps: ['Qdisc_ops'],
  functions: [
    'void bpf_local_irq_save(long unsigned int *flags__irq_flag)',
    'void bpf_local_irq_restore(long unsigned int *flags__irq_flag)',

    'int Qdisc_ops__enqueue(struct sk_buff *skb__ref, struct Qdisc *sch, struct sk_buff **to_free)',
    'u32 bpf_skb_get_hash(struct sk_buff *skb)',
    'void bpf_kfree_skb(struct sk_buff *skb)',
    'void bpf_qdisc_skb_drop(struct sk_buff *skb, struct bpf_sk_buff_ptr *to_free_list)',
    'void bpf_qdisc_watchdog_schedule(struct Qdisc *sch, u64 expire, u64 delta_ns)',
    'void bpf_qdisc_bstats_update(struct Qdisc *sch, const struct sk_buff *skb)',
    'int bpf_qdisc_init_prologue(struct Qdisc *sch, struct netlink_ext_ack *extack)',
    'void bpf_qdisc_reset_destroy_epilogue(struct Qdisc *sch)',
  ],
};

/** The part of `bpf_testmod` through which the kernel's own tests reach the later rules. */
const TESTMOD: Declarations = {
  structs: {
    st_ops_args: ['u64 a'],
    bpf_testmod_ops: [
      'int test_1()',
      'void test_2(int a, int b)',
      'int test_maybe_null(int dummy, struct task_struct *task)',
      'int test_refcounted(int dummy, struct task_struct *task)',
      'struct task_struct *test_return_ref_kptr(int dummy, struct task_struct *task, struct cgroup *cgrp)',
    ],
    bpf_testmod_multi_st_ops: ['int test_1(struct st_ops_args *args)', 'struct hlist_node node', 'int id'],
  },
  structOps: ['bpf_testmod_ops', 'bpf_testmod_multi_st_ops'],
  functions: [
    'int bpf_testmod_ops__test_maybe_null(int dummy, struct task_struct *task__nullable)',
    'int bpf_testmod_ops__test_refcounted(int dummy, struct task_struct *task__ref)',
    'struct task_struct *bpf_testmod_ops__test_return_ref_kptr(int dummy, struct task_struct *task__ref, struct cgroup *cgrp)',
    'int bpf_kfunc_multi_st_ops_test_1_impl(struct st_ops_args *args, void *aux__prog)',
  ],
};

export function asNext(base: LinuxKernel): LinuxKernel {
  const symbols = new Set([VMLINUX, TESTMOD].flatMap(symbolsOf));
  const kernel = withTypes(base, (vmlinux) => declare(vmlinux, VMLINUX));
  const testmod = lazyModule('bpf_testmod', () =>
    declare(new BtfBuilder({ base: kernel.vmlinux }).build(), TESTMOD),
  );
  return deriveKernel(kernel, {
    release: RELEASE,
    behaviours: profileFor(RELEASE).behaviours,
    hasEarlierTypes: true,
    modules: [testmod, ...kernel.modules],
    config: (name) => (name === 'CONFIG_NET_SCH_BPF' ? 'y' : base.config(name)),
    hasSymbol: (name) => symbols.has(name) || base.hasSymbol(name),
    assumptions: [
      `the types, config and symbols of ${base.profile}, with only those added that the later rules need`,
    ],
  });
}
