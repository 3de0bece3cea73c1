import { u32, viewOf } from '../bytes.js';
import { Errno } from '../errors.js';
import type { Routine } from '../machine/machine.js';
import { add, addWords, updated } from '../network/checksum.js';
import type { Helpers } from './arguments.js';
import { skbOf } from './skb.js';

const FIELD_SIZE = 0xf;
const MANGLED_ZERO = 1 << 5;
const ENFORCE = 1 << 6;
const MAX_DIFF = 512;

/** Mends the checksum at an offset after a field changed from one value to another, or by a known difference. */
function replace(allowedFlags: bigint): Routine {
  return (m, _skb, at, from, to, wideFlags) => {
    const skb = skbOf(m);
    const [offset, flags] = [u32(at), u32(wideFlags)];
    if (wideFlags > allowedFlags) return -Errno.EINVAL;
    if (offset > 0xffff || offset % 2 !== 0 || !skb.pull(offset + 2)) return -Errno.EFAULT;
    const view = viewOf(skb.from(offset));
    const old = view.getUint16(0, true);
    // To UDP, a checksum of 0 means that there is none.
    if (flags & MANGLED_ZERO && !(flags & ENFORCE) && old === 0) return 0;
    const size = flags & FIELD_SIZE;
    if (size === 0 ? from !== 0n : size !== 2 && size !== 4) return -Errno.EINVAL;
    const mask = size === 2 ? 0xffff : -1;
    const checksum = updated(old, size === 0 ? u32(to) : add(~u32(from) & mask, u32(to) & mask));
    view.setUint16(0, checksum === 0 && flags & MANGLED_ZERO ? 0xffff : checksum, true);
    return 0;
  };
}

export const checksumHelpers: Helpers = {
  bpf_l3_csum_replace: replace(0x0fn),
  bpf_l4_csum_replace: replace(0xffn),

  bpf_csum_diff({ memory }, from, fromSize, to, toSize, seed) {
    const [removed, added] = [u32(fromSize), u32(toSize)];
    if (removed % 4 !== 0 || added % 4 !== 0 || removed + added > MAX_DIFF) return -Errno.EINVAL;
    return addWords(addWords(u32(seed), memory.readable(from, removed), true), memory.readable(to, added));
  },

  // A test packet carries no checksum from its device.
  bpf_csum_update: () => -Errno.ENOTSUPP,
  bpf_csum_level: (_m, _skb, level) => (level === 0n ? -Errno.EACCES : level > 3n ? -Errno.EINVAL : 0),
};
