import { RETURN_0, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';

const UPPER_HALF = '\n.insn 0, r0, r0, 0, 0';

// A slot is its opcode, destination, source, offset and immediate.
test.each([
  ['0xff, r0, r0, 0, 0', 'unknown opcode ff'],
  ['0x00, r0, r0, 0, 0', 'unknown opcode 00'],
  ['0x8f, r0, r0, 0, 0', 'unknown opcode 8f'],
  ['0x99, r0, r1, 0, 0', 'unknown opcode 99'],
  ['0xd3, r1, r0, 0, 0', 'unknown opcode d3'],
  ['0x61, r0, r1, 0, 1', 'BPF_LDX uses reserved fields'],
  ['0x21, r0, r1, 0, 0', 'BPF_LDX uses reserved fields'],
  ['0x63, r10, r1, -8, 1', 'BPF_STX uses reserved fields'],
  ['0x62, r10, r1, -8, 0', 'BPF_ST uses reserved fields'],
  ['0xdb, r10, r1, -8, 2', 'BPF_ATOMIC uses invalid atomic opcode 02'],
  ['0x07, r1, r1, 0, 0', 'BPF_ALU uses reserved fields'],
  ['0x0f, r1, r1, 0, 1', 'BPF_ALU uses reserved fields'],
  ['0x27, r1, r0, 1, 1', 'BPF_ALU uses reserved fields'],
  ['0x37, r1, r0, 2, 1', 'BPF_ALU uses reserved fields'],
  ['0x87, r1, r0, 0, 1', 'BPF_NEG uses reserved fields'],
  ['0xdc, r1, r0, 0, 8', 'BPF_END uses reserved fields'],
  ['0xb7, r0, r1, 0, 0', 'BPF_MOV uses reserved fields'],
  ['0xbf, r0, r1, 4, 0', 'BPF_MOV uses reserved fields'],
  ['0xbc, r0, r1, 32, 0', 'BPF_MOV uses reserved fields'],
  ['0xbf, r0, r1, 1, 2', 'addr_space_cast insn can only convert between address space 1 and 0'],
  ['0x15, r1, r1, 0, 0', 'BPF_JMP/JMP32 uses reserved fields'],
  ['0x1d, r1, r1, 0, 1', 'BPF_JMP/JMP32 uses reserved fields'],
  ['0x05, r0, r0, 0, 1', 'BPF_JA uses reserved fields'],
  ['0x06, r0, r0, 1, 0', 'BPF_JA uses reserved fields'],
  ['0xe5, r0, r0, 0, 0', 'invalid may_goto off 0 imm 0'],
  ['0x85, r1, r0, 0, 7', 'BPF_CALL uses reserved fields'],
  ['0x85, r0, r3, 0, 7', 'BPF_CALL uses reserved fields'],
  ['0x30, r1, r0, 0, 0', 'BPF_LD_[ABS|IND] uses reserved fields'],
  ['0x18, r0, r0, 0, 0', 'invalid bpf_ld_imm64 insn'],
  [`0x18, r0, r0, 1, 0${UPPER_HALF}`, 'BPF_LD_IMM64 uses reserved fields'],
  [`0x18, r0, r7, 0, 0${UPPER_HALF}`, 'unrecognized bpf_ld_imm64 insn'],
])('.insn %s is invalid', (slot, message) => {
  const result = verifyAssembly(`.insn ${slot}${RETURN_0}`);
  expect(result).toBeRejected({ code: 'invalid-instruction', errno: 'EINVAL', message });
});

test('an exit has no operands', () => {
  expect(verifyAssembly('.insn 0x95, r0, r0, 0, 1')).toBeRejected('BPF_EXIT uses reserved fields');
});

test.each(['0xb7, r11, r0, 0, 0', '0xbf, r0, r11, 0, 0', '0x63, r10, r11, -8, 0'])(
  '.insn %s names a register that does not exist',
  (slot) => {
    const result = verifyAssembly(`.insn ${slot}${RETURN_0}`);
    expect(result).toBeRejected({ code: 'invalid-register', errno: 'EINVAL', message: 'R11 is invalid' });
  },
);

test('a load of a map must name one', () => {
  const result = verifyAssembly(`.insn 0x18, r1, r1, 0, 77${UPPER_HALF}${RETURN_0}`);
  expect(result).toBeRejected({
    code: 'invalid-map',
    errno: 'EBADF',
    message: 'fd 77 is not pointing to valid bpf_map',
  });
});

test('an opcode is checked even where no path reaches it, and a reserved field is not', () => {
  const skipping = (slot: string): string => `
    r0 = 0
    if r0 == 0 goto +1
    .insn ${slot}
    exit
  `;
  expect(verifyAssembly(skipping('0xff, r0, r0, 0, 0'))).toBeRejected('unknown opcode ff');
  expect(verifyAssembly(skipping('0xb7, r0, r1, 0, 0'))).toBeAccepted();
});
