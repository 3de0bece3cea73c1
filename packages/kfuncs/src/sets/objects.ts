import { type Call, defineKfuncs } from '@drybpf/verifier';
import {
  dropPerCpuObject,
  mayBeFreed,
  newObject,
  newPerCpuObject,
  sharedObject,
} from '../objects/allocation.js';
import {
  borrowedNode,
  compareNodes,
  insertNode,
  listHead,
  nodeInTree,
  ownedNode,
  removedNode,
  treeRoot,
} from '../objects/collections.js';

function checkUnwinder(call: Call): void {
  const { kernel } = call.program;
  if (kernel.arch === 'x86_64' && kernel.config('CONFIG_UNWINDER_ORC') !== 'y') {
    const message = `JIT does not support calling kfunc ${call.name}#${call.id}`;
    call.reject('throw-without-unwinder', 'ENOTSUPP', message, { callee: call.name });
  }
}

const listPush = { allowedUnderLock: true, arguments: { 0: listHead, 1: ownedNode }, effects: insertNode };
const listPop = {
  acquire: true,
  returnsNull: true,
  allowedUnderLock: true,
  arguments: { 0: listHead },
  result: removedNode,
};

/** The kfuncs for objects that a program allocates or holds a reference to. */
export const objectSets = [
  // kernel/bpf/helpers.c
  defineKfuncs({
    programTypes: ['tracing', 'sched_cls', 'xdp', 'struct_ops', 'syscall', 'cgroup_skb'],
    // The set began as one for tracing alone.
    filter: ({ type, kernel }) =>
      kernel.behaviours.hasAllocatedObjects || type === 'tracing' || type === 'lsm',
    kfuncs: {
      bpf_obj_new_impl: { acquire: true, returnsNull: true, result: newObject },
      bpf_obj_drop_impl: { release: true },
      bpf_percpu_obj_new_impl: { acquire: true, returnsNull: true, result: newPerCpuObject },
      bpf_percpu_obj_drop_impl: { release: true, effects: dropPerCpuObject },
      bpf_refcount_acquire_impl: {
        acquire: true,
        rcu: true,
        returnsNull: mayBeFreed,
        allowedUnderLock: true,
        result: sharedObject,
      },

      bpf_list_push_front_impl: listPush,
      bpf_list_push_back_impl: listPush,
      bpf_list_pop_front: listPop,
      bpf_list_pop_back: listPop,

      bpf_rbtree_add_impl: {
        allowedUnderLock: true,
        arguments: { 0: treeRoot, 1: ownedNode },
        callback: compareNodes,
        effects: insertNode,
      },
      bpf_rbtree_remove: {
        acquire: true,
        returnsNull: true,
        allowedUnderLock: true,
        arguments: { 0: treeRoot, 1: nodeInTree },
        result: removedNode,
      },
      bpf_rbtree_first: {
        returnsNull: true,
        allowedUnderLock: true,
        arguments: { 0: treeRoot },
        result: borrowedNode,
      },

      bpf_task_acquire: { acquire: true, rcu: true, returnsNull: true },
      bpf_task_release: { release: true },
      bpf_task_from_pid: { acquire: true, returnsNull: true },
      bpf_send_signal_task: { trustedArgs: true },

      bpf_cgroup_acquire: { acquire: true, rcu: true, returnsNull: true },
      bpf_cgroup_release: { release: true },
      bpf_cgroup_ancestor: { acquire: true, rcu: true, returnsNull: true },
      bpf_cgroup_from_id: { acquire: true, returnsNull: true },
      bpf_task_under_cgroup: { rcu: true },
      bpf_task_get_cgroup1: { acquire: true, rcu: true, returnsNull: true },

      bpf_throw: { throws: true, effects: checkUnwinder },
      crash_kexec: { destructive: true },
    },
  }),

  // kernel/bpf/cpumask.c
  defineKfuncs({
    programTypes: ['tracing', 'struct_ops', 'syscall'],
    kfuncs: {
      bpf_cpumask_create: { acquire: true, returnsNull: true },
      bpf_cpumask_release: { release: true },
      bpf_cpumask_acquire: { acquire: true, trustedArgs: true },
      bpf_cpumask_first: { rcu: true },
      bpf_cpumask_first_zero: { rcu: true },
      bpf_cpumask_first_and: { rcu: true },
      bpf_cpumask_set_cpu: { rcu: true },
      bpf_cpumask_clear_cpu: { rcu: true },
      bpf_cpumask_test_cpu: { rcu: true },
      bpf_cpumask_test_and_set_cpu: { rcu: true },
      bpf_cpumask_test_and_clear_cpu: { rcu: true },
      bpf_cpumask_setall: { rcu: true },
      bpf_cpumask_clear: { rcu: true },
      bpf_cpumask_and: { rcu: true },
      bpf_cpumask_or: { rcu: true },
      bpf_cpumask_xor: { rcu: true },
      bpf_cpumask_equal: { rcu: true },
      bpf_cpumask_intersects: { rcu: true },
      bpf_cpumask_subset: { rcu: true },
      bpf_cpumask_empty: { rcu: true },
      bpf_cpumask_full: { rcu: true },
      bpf_cpumask_copy: { rcu: true },
      bpf_cpumask_any_distribute: { rcu: true },
      bpf_cpumask_any_and_distribute: { rcu: true },
      bpf_cpumask_weight: { rcu: true },
    },
  }),

  // kernel/bpf/crypto.c
  defineKfuncs({
    programTypes: ['syscall'],
    kfuncs: {
      bpf_crypto_ctx_create: { acquire: true, returnsNull: true, sleepable: true },
      bpf_crypto_ctx_release: { release: true },
      bpf_crypto_ctx_acquire: { acquire: true, rcu: true, returnsNull: true },
    },
  }),
  defineKfuncs({
    programTypes: ['sched_cls', 'sched_act', 'xdp'],
    kfuncs: {
      bpf_crypto_decrypt: { rcu: true },
      bpf_crypto_encrypt: { rcu: true },
    },
  }),

  // net/bpf/test_run.c
  defineKfuncs({
    programTypes: ['sched_cls', 'tracing', 'syscall'],
    kfuncs: {
      bpf_kfunc_call_test_release: { release: true },
      bpf_kfunc_call_memb_release: { release: true },
    },
  }),
];
