import { u32 } from '../bytes.js';
import { Errno } from '../errors.js';
import { MAX_LOOPS } from '../machine/interpreter.js';
import type { Routine } from '../machine/machine.js';
import type { Helpers } from './arguments.js';

/** Debian's `CONFIG_HZ` is 250. */
const NANOSECONDS_PER_JIFFY = 4_000_000n;

const now: Routine = (m) => m.system.clock.now();
const currentTask: Routine = (m) => m.system.taskAddress();
const pair = (upper: number, lower: number): bigint => (BigInt(upper) << 32n) | BigInt(lower >>> 0);

export const systemHelpers: Helpers = {
  bpf_ktime_get_ns: now,
  bpf_ktime_get_boot_ns: now,
  bpf_ktime_get_coarse_ns: now,
  bpf_ktime_get_tai_ns: now,
  bpf_jiffies64: (m) => m.system.clock.now() / NANOSECONDS_PER_JIFFY,
  bpf_get_prandom_u32: (m) => m.system.random() >>> 0,
  bpf_get_smp_processor_id: (m) => m.invocation.cpu,
  bpf_get_numa_node_id: () => 0,
  bpf_get_current_pid_tgid: ({ system: { task } }) => pair(task.tgid, task.pid),
  bpf_get_current_uid_gid: ({ system: { task } }) => pair(task.gid, task.uid),
  bpf_get_current_cgroup_id: (m) => m.system.task.cgroupId,
  bpf_get_current_task: currentTask,
  bpf_get_current_task_btf: currentTask,
  // A test run is attached to nothing.
  bpf_get_attach_cookie: () => 0,

  bpf_loop(m, count, callback, context, flags) {
    const loops = u32(count);
    if (flags !== 0n) return -Errno.EINVAL;
    if (loops > MAX_LOOPS) return -Errno.E2BIG;
    for (let index = 0; index < loops; index++) {
      if (m.callBack(callback, BigInt(index), context) !== 0n) return index + 1;
    }
    return loops;
  },
};
