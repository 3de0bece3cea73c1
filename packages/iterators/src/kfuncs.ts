import { type Call, defineKfuncs, type KfuncArgument, type KfuncParameter } from '@drybpf/verifier';
import { iteratorArgument } from './argument.js';

/** This iterator takes `css_set_lock`, so it is kept from hooks that may run while that is held. */
const cssTaskIterator: KfuncArgument = {
  check(call: Call, register: number, parameter: KfuncParameter): void {
    const { type, attachType } = call.program;
    if (type !== 'lsm' && !(type === 'tracing' && attachType === 'trace_iter') && !call.sleepable) {
      const message = 'css_task_iter is only allowed in bpf_lsm, bpf_iter and sleepable progs';
      call.reject('css-task-iterator-not-allowed', 'EINVAL', message, { programType: type });
    }
    iteratorArgument.check(call, register, parameter);
  },
};

// kernel/bpf/helpers.c
export const iteratorKfuncs = defineKfuncs({
  programTypes: 'all',
  kfuncs: {
    bpf_iter_num_new: { iterator: 'new' },
    bpf_iter_num_next: { iterator: 'next', returnsNull: true },
    bpf_iter_num_destroy: { iterator: 'destroy' },

    bpf_iter_bits_new: { iterator: 'new' },
    bpf_iter_bits_next: { iterator: 'next', returnsNull: true },
    bpf_iter_bits_destroy: { iterator: 'destroy' },

    bpf_iter_task_new: { iterator: 'new', trustedArgs: true, rcuProtected: true },
    bpf_iter_task_next: { iterator: 'next', returnsNull: true },
    bpf_iter_task_destroy: { iterator: 'destroy' },

    bpf_iter_task_vma_new: { iterator: 'new', rcu: true },
    bpf_iter_task_vma_next: { iterator: 'next', returnsNull: true },
    bpf_iter_task_vma_destroy: { iterator: 'destroy' },

    bpf_iter_css_new: { iterator: 'new', trustedArgs: true, rcuProtected: true },
    bpf_iter_css_next: { iterator: 'next', returnsNull: true },
    bpf_iter_css_destroy: { iterator: 'destroy' },

    bpf_iter_css_task_new: { iterator: 'new', trustedArgs: true, arguments: { 0: cssTaskIterator } },
    bpf_iter_css_task_next: { iterator: 'next', returnsNull: true },
    bpf_iter_css_task_destroy: { iterator: 'destroy' },
  },
});
