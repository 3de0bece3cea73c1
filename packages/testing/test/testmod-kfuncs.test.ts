import { Runtime } from '@drybpf/runtime';
import { expect, test } from 'vitest';
import { testmodKfuncs as kfuncs } from '../src/index.js';

function setUp() {
  const runtime = new Runtime();
  return {
    runtime,
    call: { runtime, memory: runtime.memory },
    address: runtime.memory.allocate(new Uint8Array(16)),
  };
}

test('a sequence yields its value so many times', () => {
  const { call, address } = setUp();
  kfuncs.bpf_iter_testmod_seq_new(call, address, 100n, 2n);
  expect([1, 2, 3].map(() => kfuncs.bpf_iter_testmod_seq_next(call, address))).toEqual([address, address, 0]);
  expect(kfuncs.bpf_iter_testmod_seq_value(call, 1n, address)).toBe(101n);
});

test('a member runs between its prologue and its epilogue', () => {
  const { runtime, call, address } = setUp();
  expect(kfuncs.bpf_kfunc_st_ops_test_pro_epilogue(call, address)).toBe(-1);
  const instructions = [{ code: 0x95, dst: 0, src: 0, off: 0, imm: 0 }];
  const member = runtime.loadProgram({ name: 'member', type: 'struct_ops', instructions, maps: [] });
  runtime
    .createStructOps({
      name: 'ops',
      type: 'bpf_testmod_st_ops',
      usesLink: true,
      members: new Map([['test_pro_epilogue', member]]),
    })
    .attach();
  expect(kfuncs.bpf_kfunc_st_ops_test_pro_epilogue(call, address)).toBe(22000n);
});
