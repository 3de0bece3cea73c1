import { instruction, type Instruction } from '../instruction.js';
import { AluOp, Class, Endian, MoveOffset, Source } from '../opcodes.js';
import { ALU_OPERATORS, spelledAs } from '../syntax.js';
import { immediate, integer, register, sameRegister, sameWidth, syntax } from './operands.js';
import { refuse, type Form } from './statement.js';

const OPERATOR = '((?:s?>>|<<|s?[/%]|[-+*|&^])?=)';
const MOVE64 = Class.ALU64 | AluOp.MOV | Source.X;
const SWAPS: Readonly<Record<string, number>> = {
  le: Class.ALU | Endian.TO_LE,
  be: Class.ALU | Endian.TO_BE,
  bswap: Class.ALU64,
};

const aluClass = (name: string): number => (name.startsWith('w') ? Class.ALU : Class.ALU64);

function arithmetic(dst: string, operator: string, source: number, src: number, imm: number): Instruction {
  const isSigned = operator === 's/=' || operator === 's%=';
  const op =
    spelledAs(ALU_OPERATORS, isSigned ? operator.slice(1) : operator) ??
    refuse(`there is no operator ${operator}`);
  return instruction(aluClass(dst) | op | source, register(dst), src, isSigned ? 1 : 0, imm);
}

function addressSpace(text: string): number {
  const space = integer(text);
  return BigInt.asUintN(16, space) === space ? Number(space) : refuse(`there is no address space ${text}`);
}

export const ALU_FORMS: readonly Form[] = [
  {
    pattern: syntax(`REG ${OPERATOR} NUM`),
    build: ([dst, operator, imm]) => arithmetic(dst, operator, Source.K, 0, immediate(imm)),
  },
  {
    pattern: syntax(`REG ${OPERATOR} REG`),
    build: ([dst, operator, src]) => {
      sameWidth(dst, src);
      return arithmetic(dst, operator, Source.X, register(src), 0);
    },
  },
  {
    pattern: syntax(String.raw`REG = \( s(8|16|32) \) REG`),
    build: ([dst, bits, src]) =>
      instruction(aluClass(dst) | AluOp.MOV | Source.X, register(dst), register(src), Number(bits)),
  },
  {
    pattern: syntax('REG = - REG'),
    build: ([dst, src]) => {
      sameWidth(dst, src);
      sameRegister(dst, src);
      return instruction(aluClass(dst) | AluOp.NEG, register(dst));
    },
  },
  {
    pattern: syntax('R64 = (le|be|bswap)(16|32|64) R64'),
    build: ([dst, kind, bits, src]) => {
      sameRegister(dst, src);
      return instruction(SWAPS[kind] | AluOp.END, register(dst), 0, 0, Number(bits));
    },
  },
  {
    pattern: syntax(String.raw`R64 = addr_space_cast \( R64 , NUM , NUM \)`),
    build: ([dst, src, to, from]) =>
      instruction(
        MOVE64,
        register(dst),
        register(src),
        MoveOffset.ADDR_SPACE_CAST,
        (addressSpace(to) << 16) | addressSpace(from),
      ),
  },
  {
    pattern: syntax(String.raw`R64 = &\(void __percpu \*\)\( R64 \)`),
    build: ([dst, src]) => instruction(MOVE64, register(dst), register(src), MoveOffset.ADDR_PERCPU),
  },
];
