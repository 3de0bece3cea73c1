import { defineKfuncs } from '@drybpf/verifier';
import { anyContext, castContext, castReadOnly } from '../arguments/casts.js';
import { clonedDynptr, readOnlySlice, writableSlice } from '../arguments/dynptrs.js';
import { workQueueCallback } from '../arguments/work-queues.js';

/** The kfuncs that every program may call. */
export const commonSets = [
  // kernel/bpf/helpers.c
  defineKfuncs({
    programTypes: 'all',
    kfuncs: {
      bpf_cast_to_kern_ctx: { fastcall: true, arguments: { 0: anyContext }, result: castContext },
      bpf_rdonly_cast: { fastcall: true, result: castReadOnly },

      bpf_rcu_read_lock: { section: 'rcu-lock' },
      bpf_rcu_read_unlock: { section: 'rcu-unlock' },
      bpf_preempt_disable: { section: 'preempt-disable' },
      bpf_preempt_enable: { section: 'preempt-enable' },

      bpf_dynptr_slice: { returnsNull: true, result: readOnlySlice },
      bpf_dynptr_slice_rdwr: { returnsNull: true, result: writableSlice },
      bpf_dynptr_adjust: {},
      bpf_dynptr_is_null: {},
      bpf_dynptr_is_rdonly: {},
      bpf_dynptr_size: {},
      bpf_dynptr_clone: { arguments: { 1: clonedDynptr } },

      bpf_wq_init: {},
      bpf_wq_set_callback_impl: { callback: workQueueCallback },
      bpf_wq_start: {},

      bpf_copy_from_user_str: { sleepable: true },
      bpf_modify_return_test_tp: {},
    },
  }),

  // kernel/bpf/arena.c
  defineKfuncs({
    programTypes: 'all',
    kfuncs: {
      bpf_arena_alloc_pages: { trustedArgs: true, sleepable: true },
      bpf_arena_free_pages: { trustedArgs: true, sleepable: true },
    },
  }),

  // kernel/bpf/map_iter.c
  defineKfuncs({
    programTypes: 'all',
    kfuncs: { bpf_map_sum_elem_count: { trustedArgs: true } },
  }),
];
