import type { Call, Implementation } from '@drybpf/runtime';

function readLong({ memory }: Call, address: bigint): bigint {
  return new DataView(memory.read(address, 8).buffer).getBigInt64(0, true);
}

function writeLong({ memory }: Call, address: bigint, value: bigint): bigint {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigInt64(0, value, true);
  memory.write(address, bytes);
  return value;
}

const increase = (call: Call, address: bigint, by: bigint): bigint =>
  writeLong(call, address, readLong(call, address) + by);

/** The module has the verifier put code around these members. Only their kfuncs call them, so here those do its work. */
function callMember(member: string, { hasPrologue = false, hasEpilogue = false }): Implementation {
  return (call, args) => {
    const ops = call.runtime.registered('bpf_testmod_st_ops').at(0);
    if (!ops?.members.has(member)) return -1;
    if (hasPrologue) increase(call, args, 1000n);
    const { returnValue } = ops.call(member, args);
    return hasEpilogue ? increase(call, args, 10000n) * 2n : returnValue;
  };
}

/** A sequence is its value, and after it how many times that is still to come. */
const COUNT = 8n;
const nothing: Implementation = () => 0;

/** The kfuncs of `bpf_testmod` that the kernel's annotated tests run, and an example of a module's own. */
export const testmodKfuncs: Readonly<Record<string, Implementation>> = {
  bpf_iter_testmod_seq_new(call, sequence, value, count) {
    writeLong(call, sequence, value);
    return writeLong(call, sequence + COUNT, BigInt.asIntN(32, count)) < 0n ? -22 : 0;
  },
  bpf_iter_testmod_seq_next(call, sequence) {
    if (readLong(call, sequence + COUNT) <= 0n) return 0;
    increase(call, sequence + COUNT, -1n);
    return sequence;
  },
  bpf_iter_testmod_seq_value: (call, offset, sequence) =>
    readLong(call, sequence + COUNT) < 0n ? 0 : BigInt.asIntN(32, offset) + readLong(call, sequence),
  bpf_iter_testmod_seq_destroy: nothing,

  bpf_kfunc_st_ops_inc10: (call, args) => increase(call, args, 10n),
  bpf_kfunc_st_ops_test_prologue: callMember('test_prologue', { hasPrologue: true }),
  bpf_kfunc_st_ops_test_epilogue: callMember('test_epilogue', { hasEpilogue: true }),
  bpf_kfunc_st_ops_test_pro_epilogue: callMember('test_pro_epilogue', {
    hasPrologue: true,
    hasEpilogue: true,
  }),
  bpf_kfunc_multi_st_ops_test_1_impl: ({ structOps }, args) =>
    structOps?.members.get('test_1')?.run({ args: [args] }).returnValue ?? -1,

  bpf_kfunc_common_test: nothing,
  bpf_kfunc_call_test_sleepable: nothing,
};
