import { instruction, type Instruction } from './instruction.js';

// Each value sits where it does in the opcode byte, so an opcode is the `|` of its parts.

export const Class = { LD: 0, LDX: 1, ST: 2, STX: 3, ALU: 4, JMP: 5, JMP32: 6, ALU64: 7 } as const;

/** Whether the second operand is `imm` (K) or the source register (X). */
export const Source = { K: 0x00, X: 0x08 } as const;

export const AluOp = {
  ADD: 0x00,
  SUB: 0x10,
  MUL: 0x20,
  DIV: 0x30,
  OR: 0x40,
  AND: 0x50,
  LSH: 0x60,
  RSH: 0x70,
  NEG: 0x80,
  MOD: 0x90,
  XOR: 0xa0,
  MOV: 0xb0,
  ARSH: 0xc0,
  END: 0xd0,
} as const;

/** What the source bit means to `AluOp.END` in the 32-bit class. */
export const Endian = { TO_LE: 0x00, TO_BE: 0x08 } as const;

export const JumpOp = {
  JA: 0x00,
  JEQ: 0x10,
  JGT: 0x20,
  JGE: 0x30,
  JSET: 0x40,
  JNE: 0x50,
  JSGT: 0x60,
  JSGE: 0x70,
  CALL: 0x80,
  EXIT: 0x90,
  JLT: 0xa0,
  JLE: 0xb0,
  JSLT: 0xc0,
  JSLE: 0xd0,
  JCOND: 0xe0,
} as const;

export const Size = { W: 0x00, H: 0x08, B: 0x10, DW: 0x18 } as const;

export const Mode = { IMM: 0x00, ABS: 0x20, IND: 0x40, MEM: 0x60, MEMSX: 0x80, ATOMIC: 0xc0 } as const;

/** The `imm` of an atomic instruction. `FETCH` is a bit that the first four may carry. */
export const AtomicOp = {
  ADD: 0x00,
  OR: 0x40,
  AND: 0x50,
  XOR: 0xa0,
  FETCH: 0x01,
  XCHG: 0xe1,
  CMPXCHG: 0xf1,
  LOAD_ACQUIRE: 0x100,
  STORE_RELEASE: 0x110,
} as const;

/** The `src` of a 64-bit immediate load. */
export const PseudoLoad = {
  NONE: 0,
  MAP_FD: 1,
  MAP_VALUE: 2,
  BTF_ID: 3,
  FUNC: 4,
  MAP_IDX: 5,
  MAP_IDX_VALUE: 6,
} as const;

/** The `src` of a call. */
export const PseudoCall = { HELPER: 0, SUBPROGRAM: 1, KFUNC: 2 } as const;

/** The `off` that turns a 64-bit register move into something else. */
export const MoveOffset = { ADDR_SPACE_CAST: 1, ADDR_PERCPU: -1 } as const;

/** Whole opcodes that have no variants. */
export const Opcode = {
  LD_IMM64: 0x18,
  GOTO: 0x05,
  GOTOL: 0x06,
  CALL: 0x85,
  EXIT: 0x95,
  MAY_GOTO: 0xe5,
  NOSPEC: 0xc2,
} as const;

export const classOf = (insn: Instruction): number => insn.code & 0x07;
/** The `AluOp` or `JumpOp`. */
export const opOf = (insn: Instruction): number => insn.code & 0xf0;
export const sourceOf = (insn: Instruction): number => insn.code & 0x08;
export const sizeOf = (insn: Instruction): number => insn.code & 0x18;
export const modeOf = (insn: Instruction): number => insn.code & 0xe0;

const BYTES = [4, 2, 1, 8];

/** How many bytes a load or store moves. */
export const bytesOf = (insn: Instruction): number => BYTES[sizeOf(insn) >> 3];

/** The `Size` that moves this many bytes. */
export function sizeForBytes(bytes: number): number | undefined {
  const index = BYTES.indexOf(bytes);
  return index === -1 ? undefined : index << 3;
}

export const isAlu = (insn: Instruction): boolean =>
  classOf(insn) === Class.ALU || classOf(insn) === Class.ALU64;
/** Anything of the two jump classes, calls and `exit` included. */
export const isJump = (insn: Instruction): boolean =>
  classOf(insn) === Class.JMP || classOf(insn) === Class.JMP32;
export const isWideLoad = (insn: Instruction): boolean => insn.code === Opcode.LD_IMM64;
export const isExit = (insn: Instruction): boolean => insn.code === Opcode.EXIT;
export const isHelperCall = (insn: Instruction): boolean =>
  insn.code === Opcode.CALL && insn.src === PseudoCall.HELPER;
export const isSubprogramCall = (insn: Instruction): boolean =>
  insn.code === Opcode.CALL && insn.src === PseudoCall.SUBPROGRAM;
export const isKfuncCall = (insn: Instruction): boolean =>
  insn.code === Opcode.CALL && insn.src === PseudoCall.KFUNC;
/** A load of a subprogram's address, for use as a callback. */
export const isSubprogramLoad = (insn: Instruction): boolean =>
  isWideLoad(insn) && insn.src === PseudoLoad.FUNC;
export const isMayGoto = (insn: Instruction): boolean => insn.code === Opcode.MAY_GOTO && insn.src === 0;
export const isAtomic = (insn: Instruction): boolean =>
  classOf(insn) === Class.STX && modeOf(insn) === Mode.ATOMIC;
export const isAddressSpaceCast = (insn: Instruction): boolean =>
  insn.code === (Class.ALU64 | AluOp.MOV | Source.X) && insn.off === MoveOffset.ADDR_SPACE_CAST;

/** How far a jump goes, in slots from the next instruction. */
export const jumpOffset = (insn: Instruction): number => (insn.code === Opcode.GOTOL ? insn.imm : insn.off);

/** The two slots that load a 64-bit value. */
export function wideLoad(
  dst: number,
  value: bigint,
  src: number = PseudoLoad.NONE,
): [Instruction, Instruction] {
  return [
    instruction(Opcode.LD_IMM64, dst, src, 0, Number(BigInt.asIntN(32, value))),
    instruction(0, 0, 0, 0, Number(BigInt.asIntN(32, value >> 32n))),
  ];
}
