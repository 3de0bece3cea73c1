import type { Btf } from '@drybpf/btf';
import { defineStructOps } from '@drybpf/verifier';
import { TRUSTED_OBJECT } from './parameters.js';
import { checkWrite, extentOf, type WritableField } from './writable-fields.js';

/** The slot of `enqueue`'s third argument, a `struct sk_buff **`. */
const DROP_LIST_SLOT = 2;
/** The kernel cancels the watchdog after these, and keeps the context on the stack for that. */
const WITH_EPILOGUE: readonly (string | undefined)[] = ['reset', 'destroy'];

function writableFields(btf: Btf): Record<string, WritableField[]> {
  const control = extentOf(btf, 'sk_buff', 'cb');
  return {
    Qdisc: [
      { field: 'limit', extent: extentOf(btf, 'Qdisc', 'limit') },
      { field: 'q.qlen', extent: extentOf(btf, 'Qdisc', 'q.qlen') },
      { field: 'qstats', extent: extentOf(btf, 'Qdisc', 'qstats'), anywhere: true },
    ],
    sk_buff: [
      { field: 'tstamp', extent: extentOf(btf, 'sk_buff', 'tstamp') },
      {
        field: 'qdisc_skb_cb.data',
        extent: control && extentOf(btf, 'qdisc_skb_cb', 'data', control[0]),
        anywhere: true,
      },
    ],
  };
}

// net/sched/bpf_qdisc.c
export const qdiscOps = defineStructOps({
  name: 'Qdisc_ops',
  appliesTo: ({ behaviours }) => behaviours.hasQdiscOps,
  unsupportedMembers: [
    'peek',
    'change',
    'attach',
    'change_tx_queue_len',
    'change_real_num_tx',
    'dump',
    'dump_stats',
    'ingress_block_set',
    'egress_block_set',
    'ingress_block_get',
    'egress_block_get',
  ],
  referencedArguments: { enqueue: [0] },
  rules: (defaults, { attachment: { name: member }, kernel: { vmlinux: btf } }) => ({
    context(access, reporter) {
      if (member !== 'enqueue' || access.write || access.off >> 3 !== DROP_LIST_SLOT)
        return defaults.context(access, reporter);
      const { id } =
        btf.find('bpf_sk_buff_ptr', 'struct') ??
        reporter.unsupported('struct bpf_sk_buff_ptr, which the kernel lacks');
      return { type: TRUSTED_OBJECT, pointee: { btf, id } };
    },
    helpers: 'base',
    writeObject(...access): void {
      checkWrite(writableFields(btf), ...access);
    },
    epilogueStack: WITH_EPILOGUE.includes(member) ? 8 : 0,
  }),
});
