import { INSTRUCTION_SIZE, instruction, type Instruction } from './instruction.js';

export interface EncodingOptions {
  readonly bigEndian?: boolean;
}

/** Bytes that are not a whole number of instructions. */
export class DecodeError extends Error {
  override readonly name = 'DecodeError';

  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Reads one instruction per 8-byte slot. Whether they are valid is the verifier's question. */
export function decode(bytes: Uint8Array, { bigEndian = false }: EncodingOptions = {}): Instruction[] {
  const spare = bytes.length % INSTRUCTION_SIZE;
  if (spare !== 0) {
    const offset = bytes.length - spare;
    throw new DecodeError(`the instruction at byte ${offset} has only ${spare} of its 8 bytes`, offset);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const instructions: Instruction[] = [];
  for (let at = 0; at < bytes.length; at += INSTRUCTION_SIZE) {
    const registers = bytes[at + 1];
    const dst = bigEndian ? registers >> 4 : registers;
    const src = bigEndian ? registers : registers >> 4;
    instructions.push(
      instruction(bytes[at], dst, src, view.getInt16(at + 2, !bigEndian), view.getInt32(at + 4, !bigEndian)),
    );
  }
  return instructions;
}

export function encode(
  instructions: readonly Instruction[],
  { bigEndian = false }: EncodingOptions = {},
): Uint8Array {
  const bytes = new Uint8Array(instructions.length * INSTRUCTION_SIZE);
  const view = new DataView(bytes.buffer);
  for (const [index, { code, dst, src, off, imm }] of instructions.entries()) {
    const at = index * INSTRUCTION_SIZE;
    bytes[at] = code;
    bytes[at + 1] = bigEndian ? (dst << 4) | src : (src << 4) | dst;
    view.setInt16(at + 2, off, !bigEndian);
    view.setInt32(at + 4, imm, !bigEndian);
  }
  return bytes;
}
