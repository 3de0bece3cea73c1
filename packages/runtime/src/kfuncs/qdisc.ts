import { viewOf } from '../bytes.js';
import { Trap } from '../errors.js';
import type { Kfuncs } from '../helpers/arguments.js';
import { requireStruct } from '../kernel-objects.js';
import type { Machine } from '../machine/machine.js';
import { membersOf } from '../values/encode.js';
import { drop } from './objects.js';

function memberAt({ system, memory }: Machine, address: bigint, path: string, size: number): DataView {
  const [name, member] = path.split('.');
  const { btf, id } = requireStruct(system.kernel, name);
  const struct = btf.type(id);
  const found = struct.kind === 'struct' ? membersOf(btf, struct).get(member) : undefined;
  if (!found) throw new Trap('unimplemented', `the kernel has no ${path}`);
  return viewOf(memory.writable(address + BigInt(found.bitOffset / 8), size));
}

export const qdiscKfuncs: Kfuncs = {
  bpf_kfree_skb: drop,
  bpf_qdisc_skb_drop: drop,
  bpf_skb_get_hash: (m, skb) => memberAt(m, skb, 'sk_buff.hash', 4).getUint32(0, true),
  /** It is the test that calls `dequeue` again. */
  bpf_qdisc_watchdog_schedule: () => 0,

  bpf_qdisc_bstats_update(m, qdisc, skb) {
    // `qdisc_skb_cb` starts with the packet's length, and the counters are of bytes and then packets.
    const length = memberAt(m, skb, 'sk_buff.cb', 4).getUint32(0, true);
    const counters = memberAt(m, qdisc, 'Qdisc.bstats', 16);
    counters.setBigUint64(0, counters.getBigUint64(0, true) + BigInt(length), true);
    counters.setBigUint64(8, counters.getBigUint64(8, true) + 1n, true);
    return 0;
  },
};
