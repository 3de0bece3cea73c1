import { AluOp, AtomicOp, JumpOp, Size } from './opcodes.js';

// The spellings that the printer and the assembler share.

type Spellings = ReadonlyMap<number, string>;

export const ALU_OPERATORS: Spellings = new Map([
  [AluOp.ADD, '+='],
  [AluOp.SUB, '-='],
  [AluOp.MUL, '*='],
  [AluOp.DIV, '/='],
  [AluOp.OR, '|='],
  [AluOp.AND, '&='],
  [AluOp.LSH, '<<='],
  [AluOp.RSH, '>>='],
  [AluOp.MOD, '%='],
  [AluOp.XOR, '^='],
  [AluOp.MOV, '='],
  [AluOp.ARSH, 's>>='],
]);

export const COMPARISONS: Spellings = new Map([
  [JumpOp.JEQ, '=='],
  [JumpOp.JGT, '>'],
  [JumpOp.JLT, '<'],
  [JumpOp.JGE, '>='],
  [JumpOp.JLE, '<='],
  [JumpOp.JSET, '&'],
  [JumpOp.JNE, '!='],
  [JumpOp.JSGT, 's>'],
  [JumpOp.JSLT, 's<'],
  [JumpOp.JSGE, 's>='],
  [JumpOp.JSLE, 's<='],
]);

export const ATOMIC_NAMES: Spellings = new Map([
  [AtomicOp.ADD, 'add'],
  [AtomicOp.AND, 'and'],
  [AtomicOp.OR, 'or'],
  [AtomicOp.XOR, 'xor'],
]);

export const SIZE_BITS: Spellings = new Map([
  [Size.B, '8'],
  [Size.H, '16'],
  [Size.W, '32'],
  [Size.DW, '64'],
]);

export function spelledAs(spellings: Spellings, text: string): number | undefined {
  for (const [value, spelling] of spellings) if (spelling === text) return value;
  return undefined;
}
