import { s32, u32 } from '../bytes.js';
import { Trap } from '../errors.js';
import { mapAt, type Kfuncs } from '../helpers/arguments.js';
import { dynptrKfuncs } from '../helpers/dynptr.js';
import { stringKfuncs } from '../helpers/strings.js';
import { workQueueKfuncs } from '../helpers/timers.js';
import { Thrown, type Routine } from '../machine/machine.js';
import { ArenaStore } from '../maps/arena.js';
import { SocketBuffer } from '../network/skb.js';
import { iteratorKfuncs } from './iterators.js';
import { drop, objectKfuncs } from './objects.js';
import { qdiscKfuncs } from './qdisc.js';

/** For what only tells the verifier something, or keeps out other CPUs. */
const nothing: Routine = () => 0;

/** Of kernel objects, only those that a run made for a `__ref` argument are counted. */
const acquire: Routine = ({ memory }, pointer) => {
  const object = memory.regionOf(pointer);
  if (object?.references) object.references++;
  return pointer;
};

export const KFUNCS: Kfuncs = {
  ...dynptrKfuncs,
  ...iteratorKfuncs,
  ...objectKfuncs,
  ...qdiscKfuncs,
  ...stringKfuncs,
  ...workQueueKfuncs,

  bpf_throw(_m, cookie) {
    throw new Thrown(cookie);
  },

  bpf_arena_alloc_pages(m, map, at, count, node, flags) {
    const store = mapAt(m, map);
    const isValid = flags === 0n && u32(count) > 0 && (s32(node) === 0 || s32(node) === -1);
    return isValid && store instanceof ArenaStore ? store.arena.allocate(at, u32(count)) : 0n;
  },

  bpf_arena_free_pages(m, map, at, count) {
    const store = mapAt(m, map);
    if (at !== 0n && store instanceof ArenaStore) store.arena.free(u32(at), u32(count));
    return 0;
  },

  bpf_rdonly_cast({ memory, invocation: { packet } }, pointer) {
    if (packet instanceof SocketBuffer && memory.regionOf(pointer) === packet.socket) {
      throw new Trap(
        'unimplemented',
        "the test socket is only a struct bpf_sock, and cannot be read as the kernel's own",
      );
    }
    return pointer;
  },

  bpf_rcu_read_lock: nothing,
  bpf_rcu_read_unlock: nothing,
  bpf_preempt_disable: nothing,
  bpf_preempt_enable: nothing,
  bpf_local_irq_save: nothing,
  bpf_local_irq_restore: nothing,
  bpf_task_acquire: acquire,
  bpf_task_release: drop,
  bpf_task_from_pid: ({ system }, pid) => (s32(pid) === system.task.pid ? system.taskAddress() : 0n),
  bpf_cgroup_acquire: acquire,
  bpf_cgroup_release: drop,
};
