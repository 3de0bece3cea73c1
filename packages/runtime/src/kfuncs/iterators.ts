import { fromBytes, s32, u32, viewOf } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Kfuncs } from '../helpers/arguments.js';
import { MAX_LOOPS } from '../machine/interpreter.js';
import type { Machine } from '../machine/machine.js';

const MAX_WORDS = 511;

/** A number iterator is two ints: the current number, which `next` points to, and the end. */
const numbersAt = (m: Machine, address: bigint): DataView => viewOf(m.memory.writable(address, 8));

/** A bit iterator is the current bit, and the index of its copy of the bits among the run's `bitmaps`. */
const bitsAt = numbersAt;

export const iteratorKfuncs: Kfuncs = {
  bpf_iter_num_new(m, iterator, from, to) {
    const [start, end] = [s32(from), s32(to)];
    const error = start > end ? -Errno.EINVAL : end - start > MAX_LOOPS ? -Errno.E2BIG : 0;
    const state = numbersAt(m, iterator);
    state.setInt32(0, error ? 0 : start - 1, true);
    state.setInt32(4, error ? 0 : end, true);
    return error;
  },

  bpf_iter_num_next(m, iterator) {
    const state = numbersAt(m, iterator);
    const next = (state.getInt32(0, true) + 1) | 0;
    if (next >= state.getInt32(4, true)) return 0n;
    state.setInt32(0, next, true);
    return iterator;
  },

  bpf_iter_num_destroy: () => 0,

  bpf_iter_bits_new(m, iterator, bits, words) {
    const count = u32(words);
    const refusal = bits === 0n || count === 0 ? -Errno.EINVAL : count > MAX_WORDS ? -Errno.E2BIG : 0;
    const bytes = refusal ? undefined : m.memory.probe(bits, count * 8);
    const state = bitsAt(m, iterator);
    state.setInt32(0, -1, true);
    state.setInt32(4, m.bitmaps.push(bytes ? fromBytes(bytes) : 0n) - 1, true);
    return bytes ? 0 : refusal || -Errno.EFAULT;
  },

  bpf_iter_bits_next(m, iterator) {
    const state = bitsAt(m, iterator);
    const from = state.getInt32(0, true) + 1;
    const rest = (m.bitmaps.at(state.getUint32(4, true)) ?? 0n) >> BigInt(Math.max(from, 0));
    if (rest === 0n) return 0n;
    state.setInt32(0, from + (rest & -rest).toString(2).length - 1, true);
    return iterator;
  },

  bpf_iter_bits_destroy: () => 0,
};
