import type { Kernel } from '@drybpf/uapi';
import { defineKernelObjects, defineKfuncs, type KfuncSetModel } from '@drybpf/verifier';
import { newDynptr } from '../arguments/dynptrs.js';

function appliesTo(kernel: Kernel): boolean {
  return (
    kernel.behaviours.hasQdiscOps && kernel.vmlinux.find('bpf_struct_ops_Qdisc_ops', 'struct') !== undefined
  );
}

function forMembers(members: readonly string[] | 'all', kfuncs: KfuncSetModel['kfuncs']): KfuncSetModel {
  return defineKfuncs({
    appliesTo,
    programTypes: ['struct_ops'],
    filter: ({ attachment: { structOps, name = '' } }) =>
      structOps === 'Qdisc_ops' && (members === 'all' || members.includes(name)),
    kfuncs,
  });
}

// net/sched/bpf_qdisc.c
export const qdiscModels = [
  forMembers('all', {
    bpf_skb_get_hash: { trustedArgs: true },
    bpf_kfree_skb: { release: true },
    bpf_dynptr_from_skb: { trustedArgs: true, arguments: { 2: newDynptr('skb') } },
  }),
  forMembers(['enqueue'], { bpf_qdisc_skb_drop: { release: true } }),
  forMembers(['dequeue'], { bpf_qdisc_bstats_update: { trustedArgs: true } }),
  forMembers(['enqueue', 'dequeue'], { bpf_qdisc_watchdog_schedule: { trustedArgs: true } }),
  // Only the code that the kernel puts around a program calls these.
  forMembers([], {
    bpf_qdisc_init_prologue: { trustedArgs: true },
    bpf_qdisc_reset_destroy_epilogue: { trustedArgs: true },
  }),
  defineKernelObjects({ appliesTo, destructible: ['sk_buff'] }),
];
