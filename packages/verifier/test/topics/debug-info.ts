import { kernel, verifyAssembly } from '@drybpf/test-kit';
import type { LoadRequest } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { type Model, verifyProgram } from '../../src/index.js';

/** All that the core needs for a program that calls no helper. */
const models: Model[] = [
  {
    kind: 'program-type',
    type: 'socket_filter',
    contextType: { structs: ['__sk_buff'] },
    attach: () => ({}),
    rules: () => ({ context: () => undefined, returns: 'anything' }),
  },
];

const { request } = verifyAssembly(`
  r0 = 0 ll
  call callee
  exit
callee:
  r0 = 0
  exit
`);
const [main, callee] = request.funcInfo;

function verify(changes: Partial<LoadRequest>) {
  return verifyProgram({ ...request, ...changes }, { kernel, models });
}

function linesAt(insns: readonly number[]): Partial<LoadRequest> {
  return { lineInfo: insns.map((insn) => ({ insn, file: '', text: '', line: 1 + insn, column: 0 })) };
}

test('each function has a record, and a line at its start', () => {
  expect(verify(linesAt([0, 2, 4]))).toBeAccepted();
});

test.each([
  [[callee], 'nonzero insn_off 4 for the first func info record'],
  [[main, main], 'same or smaller insn offset (0) than previous func info record (0)'],
  [[{ ...main, typeId: 9999 }], 'invalid type id 9999 in func info'],
  [[main], "number of funcs in func_info doesn't match number of subprogs"],
  [[main, { ...callee, insn: 3 }], "func_info BTF section doesn't match subprog layout in BPF program"],
])('function records %j are refused', (funcInfo, message) => {
  expect(verify({ funcInfo })).toBeRejected({ code: 'invalid-debug-info', errno: 'EINVAL', message });
});

test.each([
  [[0, 0], 'Invalid line_info[1].insn_off:0 (prev_offset:0 prog->len:6)'],
  [[0, 4, 6], 'Invalid line_info[2].insn_off:6 (prev_offset:4 prog->len:6)'],
  [[0, 1], 'Invalid insn code at line_info[1].insn_off'],
  [[0, 5], 'missing bpf_line_info for func#1'],
  [[0, 2], 'missing bpf_line_info for 1 funcs starting from func#1'],
])('lines at %j are refused', (insns, message) => {
  expect(verify(linesAt(insns))).toBeRejected({ code: 'invalid-debug-info', errno: 'EINVAL', message });
});
