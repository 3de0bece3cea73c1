/** One 8-byte slot. A 64-bit immediate load takes two, the second holding only the upper half in `imm`. */
export interface Instruction {
  readonly code: number;
  readonly dst: number;
  readonly src: number;
  /** Signed, 16 bits. */
  readonly off: number;
  /** Signed, 32 bits. */
  readonly imm: number;
}

export const INSTRUCTION_SIZE = 8;

/** Builds an instruction, wrapping each field to its width. All instructions made here share one object shape. */
export function instruction(code: number, dst = 0, src = 0, off = 0, imm = 0): Instruction {
  return { code: code & 0xff, dst: dst & 0xf, src: src & 0xf, off: (off << 16) >> 16, imm: imm | 0 };
}

/** A copy of an instruction with some fields changed. */
export function withFields(base: Instruction, fields: Partial<Instruction>): Instruction {
  return instruction(
    fields.code ?? base.code,
    fields.dst ?? base.dst,
    fields.src ?? base.src,
    fields.off ?? base.off,
    fields.imm ?? base.imm,
  );
}

/** The unsigned value of a 64-bit immediate load, from its two slots. */
export function wideImmediate(first: Instruction, second: Instruction): bigint {
  return (BigInt(second.imm >>> 0) << 32n) | BigInt(first.imm >>> 0);
}
