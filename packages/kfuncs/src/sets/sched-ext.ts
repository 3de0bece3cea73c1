import { defineKfuncs } from '@drybpf/verifier';

// kernel/sched/ext.c. Which operation may call which of these is checked only when the scheduler runs.
export const schedExtSets = [
  defineKfuncs({
    programTypes: ['struct_ops'],
    kfuncs: {
      scx_bpf_select_cpu_dfl: { rcu: true },
      scx_bpf_dispatch: { rcu: true },
      scx_bpf_dispatch_vtime: { rcu: true },
      scx_bpf_dispatch_nr_slots: {},
      scx_bpf_dispatch_cancel: {},
      scx_bpf_consume: {},
      scx_bpf_reenqueue_local: {},
      // The names that three of them have after 6.12.
      scx_bpf_dsq_insert: { rcu: true },
      scx_bpf_dsq_insert_vtime: { rcu: true },
      scx_bpf_dsq_move_to_local: {},
    },
  }),
  defineKfuncs({
    programTypes: ['struct_ops', 'syscall'],
    kfuncs: {
      scx_bpf_create_dsq: { sleepable: true },
      scx_bpf_dispatch_from_dsq_set_slice: { rcu: true },
      scx_bpf_dispatch_from_dsq_set_vtime: { rcu: true },
      scx_bpf_dispatch_from_dsq: { rcu: true },
      scx_bpf_dispatch_vtime_from_dsq: { rcu: true },
      // The names that those four have after 6.12.
      scx_bpf_dsq_move_set_slice: { rcu: true },
      scx_bpf_dsq_move_set_vtime: { rcu: true },
      scx_bpf_dsq_move: { rcu: true },
      scx_bpf_dsq_move_vtime: { rcu: true },
    },
  }),
  defineKfuncs({
    programTypes: ['struct_ops', 'tracing', 'syscall'],
    kfuncs: {
      scx_bpf_kick_cpu: {},
      scx_bpf_dsq_nr_queued: {},
      scx_bpf_destroy_dsq: {},

      bpf_iter_scx_dsq_new: { iterator: 'new', rcuProtected: true },
      bpf_iter_scx_dsq_next: { iterator: 'next', returnsNull: true },
      bpf_iter_scx_dsq_destroy: { iterator: 'destroy' },

      scx_bpf_exit_bstr: { trustedArgs: true },
      scx_bpf_error_bstr: { trustedArgs: true },
      scx_bpf_dump_bstr: { trustedArgs: true },

      scx_bpf_cpuperf_cap: {},
      scx_bpf_cpuperf_cur: {},
      scx_bpf_cpuperf_set: {},

      scx_bpf_nr_cpu_ids: {},
      scx_bpf_get_possible_cpumask: { acquire: true },
      scx_bpf_get_online_cpumask: { acquire: true },
      scx_bpf_put_cpumask: { release: true },
      scx_bpf_get_idle_cpumask: { acquire: true },
      scx_bpf_get_idle_smtmask: { acquire: true },
      scx_bpf_put_idle_cpumask: { release: true },
      scx_bpf_test_and_clear_cpu_idle: {},
      scx_bpf_pick_idle_cpu: { rcu: true },
      scx_bpf_pick_any_cpu: { rcu: true },

      scx_bpf_task_running: { rcu: true },
      scx_bpf_task_cpu: { rcu: true },
      scx_bpf_cpu_rq: {},
      scx_bpf_task_cgroup: { rcu: true, acquire: true },
    },
  }),
];
