// A kernel that has sched_ext, which the bundled ones are built without.
import { kernel } from '@drybpf/test-kit';
import { declare } from '../../src/next/declarations.js';
import { withTypes } from '../../src/with-types.js';

const TASK = 'struct task_struct *p';
const MASK = 'const struct cpumask *';
const CURSOR = 'struct bpf_iter_scx_dsq *';
const FORMAT = 'char *fmt, u64 *data, u32 data__sz';

export const SCHED_EXT = {
  structs: {
    sched_ext_entity: ['u32 flags', 'u32 weight', 'u64 slice', 'u64 dsq_vtime', 'bool disallow'],
    task_struct: ['struct sched_ext_entity scx'],
    bpf_iter_scx_dsq: ['u64 __opaque[6]'],
    sched_ext_ops: [
      `s32 select_cpu(${TASK}, s32 prev_cpu, u64 wake_flags)`,
      `void enqueue(${TASK}, u64 enq_flags)`,
      'void dispatch(s32 cpu, struct task_struct *prev)',
      `void running(${TASK})`,
      'bool yield(struct task_struct *from, struct task_struct *to)',
      's32 init()',
      'char name[128]',
    ],
  },
  structOps: ['sched_ext_ops'],
  functions: [
    `s32 scx_bpf_select_cpu_dfl(${TASK}, s32 prev_cpu, u64 wake_flags, bool *is_idle)`,
    ...['dispatch', 'dsq_insert'].flatMap((name) => [
      `void scx_bpf_${name}(${TASK}, u64 dsq_id, u64 slice, u64 enq_flags)`,
      `void scx_bpf_${name}_vtime(${TASK}, u64 dsq_id, u64 slice, u64 vtime, u64 enq_flags)`,
    ]),
    ...['dispatch_from_dsq', 'dsq_move'].flatMap((name) => [
      `void scx_bpf_${name}_set_slice(${CURSOR}it__iter, u64 slice)`,
      `void scx_bpf_${name}_set_vtime(${CURSOR}it__iter, u64 vtime)`,
    ]),
    ...['dispatch_from_dsq', 'dispatch_vtime_from_dsq', 'dsq_move', 'dsq_move_vtime'].map(
      (name) => `bool scx_bpf_${name}(${CURSOR}it__iter, ${TASK}, u64 dsq_id, u64 enq_flags)`,
    ),
    'u32 scx_bpf_dispatch_nr_slots()',
    'void scx_bpf_dispatch_cancel()',
    'bool scx_bpf_consume(u64 dsq_id)',
    'bool scx_bpf_dsq_move_to_local(u64 dsq_id)',
    'u32 scx_bpf_reenqueue_local()',
    's32 scx_bpf_create_dsq(u64 dsq_id, s32 node)',
    'void scx_bpf_destroy_dsq(u64 dsq_id)',
    's32 scx_bpf_dsq_nr_queued(u64 dsq_id)',
    'void scx_bpf_kick_cpu(s32 cpu, u64 flags)',
    `int bpf_iter_scx_dsq_new(${CURSOR}it, u64 dsq_id, u64 flags)`,
    `struct task_struct *bpf_iter_scx_dsq_next(${CURSOR}it)`,
    `void bpf_iter_scx_dsq_destroy(${CURSOR}it)`,
    `void scx_bpf_exit_bstr(s64 exit_code, ${FORMAT})`,
    `void scx_bpf_error_bstr(${FORMAT})`,
    `void scx_bpf_dump_bstr(${FORMAT})`,
    'u32 scx_bpf_cpuperf_cap(s32 cpu)',
    'u32 scx_bpf_cpuperf_cur(s32 cpu)',
    'void scx_bpf_cpuperf_set(s32 cpu, u32 perf)',
    'u32 scx_bpf_nr_cpu_ids()',
    ...['possible_cpumask', 'online_cpumask', 'idle_cpumask', 'idle_smtmask'].map(
      (name) => `${MASK}scx_bpf_get_${name}()`,
    ),
    `void scx_bpf_put_cpumask(${MASK}mask)`,
    `void scx_bpf_put_idle_cpumask(${MASK}mask)`,
    'bool scx_bpf_test_and_clear_cpu_idle(s32 cpu)',
    `s32 scx_bpf_pick_idle_cpu(${MASK}allowed, u64 flags)`,
    `s32 scx_bpf_pick_any_cpu(${MASK}allowed, u64 flags)`,
    `bool scx_bpf_task_running(const ${TASK})`,
    `s32 scx_bpf_task_cpu(const ${TASK})`,
    'struct rq *scx_bpf_cpu_rq(s32 cpu)',
    `struct cgroup *scx_bpf_task_cgroup(${TASK})`,
  ],
};

export const schedExtKernel = withTypes(kernel, (vmlinux) => declare(vmlinux, SCHED_EXT));
