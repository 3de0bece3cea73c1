import { MapFlag } from '@drybpf/uapi';
import { concat, toBinaryString, toBytes, u32 } from '../bytes.js';
import { Errno, Trap } from '../errors.js';
import type { Machine } from '../machine/machine.js';
import { indexOf } from '../maps/array.js';
import { HashStore } from '../maps/hash.js';
import { Update } from '../maps/store.js';
import { mapOfKind, type Helpers } from './arguments.js';

const SKIP = 0xffn;
const USER_STACK = 1n << 8n;
/** Both only matter when two stacks collide, which here they never do. */
const FAST_COMPARE_AND_REUSE = 3n << 9n;
const USER_BUILD_ID = 1n << 11n;

function stackOf({ system: { task } }: Machine, flags: bigint): readonly bigint[] {
  return flags & USER_STACK ? task.userStack : task.kernelStack;
}

/** Fills `out` with as many frames as fit, and returns how many bytes they take. */
function writeFrames(out: Uint8Array, stack: readonly bigint[], flags: bigint): number {
  const frames = concat(stack.slice(Number(flags & SKIP)).map((address) => toBytes(address, 8))).subarray(
    0,
    out.length,
  );
  out.set(frames);
  return frames.length;
}

function refuseBuildIds(): never {
  throw new Trap('unimplemented', 'stacks with build ids have no implementation');
}

export const stackTraceHelpers: Helpers = {
  bpf_get_stack(m, _context, to, size, flags) {
    const out = m.memory.writable(to, u32(size)).fill(0);
    if (flags & USER_BUILD_ID) refuseBuildIds();
    if (flags > (SKIP | USER_STACK) || out.length % 8 !== 0) return -Errno.EINVAL;
    const stack = stackOf(m, flags);
    return stack.length < (flags & SKIP) ? -Errno.EFAULT : writeFrames(out, stack, flags);
  },

  bpf_get_stackid(m, _context, map, flags) {
    const store = mapOfKind(m, map, HashStore);
    if (store.definition.flags & MapFlag.stackBuildId) refuseBuildIds();
    if (flags > (SKIP | USER_STACK | FAST_COMPARE_AND_REUSE)) return -Errno.EINVAL;
    const value = new Uint8Array(store.definition.valueSize);
    if (writeFrames(value, stackOf(m, flags), flags) === 0) return -Errno.EFAULT;
    const wanted = toBinaryString(value);
    const known = [...store.elements()].find((element) => toBinaryString(element.value(0).bytes) === wanted);
    if (known) return indexOf(known.key);
    let id = 0;
    while (store.peek(toBytes(id, 4))) id++;
    return store.update(toBytes(id, 4), value, Update.ANY, 0) === 0 ? id : -Errno.ENOMEM;
  },
};
