import { buildBtf } from '@drybpf/btf';
import { printInstruction } from '@drybpf/isa';
import { rewriteLog } from '@drybpf/loader';
import { Errno } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { link, refusal } from './support.js';

const listing = (program: string) => {
  const { instructions } = link('core', program).request;
  return instructions.map((_, index) => printInstruction(instructions, index)).join('\n');
};

test.each([
  ['moved', '= *(u32 *)(r0 +12)'],
  ['narrowed', '= *(u32 *)(r0 +8)'],
  ['field_exists', '0 = 0\n'],
  ['type_exists', '0 = 0\n'],
  ['type_size', '0 = 48\n'],
  ['enum_value', 'r0 = 0x3\n'],
])('%s is relocated', (program, expected) => {
  expect(listing(program)).toContain(expected);
});

test.each([
  ['missing_field', 'gone'],
  ['signed_resize', 'prio'],
])('%s is poisoned', (program, field) => {
  expect(link('core', program).poisoned).toMatchObject([
    { kind: 'core', insn: 1, type: 'struct task_struct', field },
  ]);
  expect(listing(program)).toContain('call unknown#195896080');
});

test('the log names the relocation, if it shows the instruction', () => {
  const { poisoned } = link('core', 'missing_field');
  const complaint = 'invalid func unknown#195896080\nprocessed 2 insns\n';
  expect(rewriteLog(`0: R1=ctx()\n1: (85) call unknown#195896080\n${complaint}`, poisoned)).toMatch(
    /^0: R1=ctx\(\)\n1: <invalid CO-RE relocation>\nfailed to resolve CO-RE relocation <byte_off> \[\d+\] struct task_struct\.gone \(0:3 @ offset 20\)\nprocessed 2 insns\n$/,
  );
  expect(rewriteLog(complaint, poisoned)).toBe(complaint);
});

test("other types can stand in for the kernel's, and an offset must fit its instruction", () => {
  const withPidAt = (offset: number) => ({
    coreTypes: buildBtf([
      { kind: 'int', name: 'int', size: 4, signed: true },
      {
        kind: 'struct',
        name: 'task_struct',
        size: offset + 4,
        members: [{ name: 'pid', type: 1, bitOffset: offset * 8 }],
      },
    ]),
  });
  expect(link('core', 'moved', withPidAt(32764)).request.instructions[1].off).toBe(32764);
  expect(refusal('core', 'moved', withPidAt(32768))).toMatchObject({
    code: 'core-relocation',
    errno: Errno.ERANGE,
  });
});
