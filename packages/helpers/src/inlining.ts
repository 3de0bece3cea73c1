/** The most instructions that the kernel adds when it inlines a helper's call, or passes it a hidden argument. */
export const INLINE_GROWTH: Readonly<Partial<Record<string, number>>> = {
  bpf_map_lookup_elem: 10,
  bpf_tail_call: 2,
  bpf_loop: 18,
  bpf_timer_set_callback: 2,
  bpf_sk_storage_get: 1,
  bpf_inode_storage_get: 1,
  bpf_task_storage_get: 1,
  bpf_cgrp_storage_get: 1,
  bpf_per_cpu_ptr: 1,
  bpf_this_cpu_ptr: 1,
  bpf_jiffies64: 2,
  bpf_get_smp_processor_id: 2,
  bpf_get_func_arg: 8,
  bpf_get_func_ret: 5,
  bpf_get_branch_snapshot: 10,
};
