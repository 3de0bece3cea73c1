import { instruction, type Instruction } from '../instruction.js';
import { AtomicOp, Class, Mode, Opcode } from '../opcodes.js';
import { ALU_OPERATORS, ATOMIC_NAMES, spelledAs } from '../syntax.js';
import { immediate, offset, register, sameRegister, size, syntax } from './operands.js';
import { refuse, type Form } from './statement.js';

const TYPE = String.raw`\( uBITS \* \)`;
const ADDRESS = String.raw`${TYPE} \( R64 OFF \)`;

function atomic(op: number, bits: string, dst: string, off: string, src: string): Instruction {
  return instruction(Class.STX | Mode.ATOMIC | size(bits), register(dst), register(src), offset(off), op);
}

export const MEMORY_FORMS: readonly Form[] = [
  {
    pattern: syntax(String.raw`REG = \* ${ADDRESS}`),
    build: ([dst, bits, src, off]) =>
      instruction(Class.LDX | Mode.MEM | size(bits), register(dst), register(src), offset(off)),
  },
  {
    pattern: syntax(String.raw`R64 = \* \( s(8|16|32) \* \) \( R64 OFF \)`),
    build: ([dst, bits, src, off]) =>
      instruction(Class.LDX | Mode.MEMSX | size(bits), register(dst), register(src), offset(off)),
  },
  {
    pattern: syntax(String.raw`\* ${ADDRESS} = REG`),
    build: ([bits, dst, off, src]) =>
      instruction(Class.STX | Mode.MEM | size(bits), register(dst), register(src), offset(off)),
  },
  {
    pattern: syntax(String.raw`\* ${ADDRESS} = NUM`),
    build: ([bits, dst, off, imm]) =>
      instruction(Class.ST | Mode.MEM | size(bits), register(dst), 0, offset(off), immediate(imm)),
  },
  {
    pattern: syntax(String.raw`r0 = \* ${TYPE} skb \[ NUM \]`),
    build: ([bits, imm]) => instruction(Class.LD | Mode.ABS | size(bits), 0, 0, 0, immediate(imm)),
  },
  {
    pattern: syntax(String.raw`r0 = \* ${TYPE} skb \[ R64 OFF \]`),
    build: ([bits, src, imm]) =>
      instruction(Class.LD | Mode.IND | size(bits), 0, register(src), 0, immediate(imm)),
  },
  {
    pattern: syntax(String.raw`lock \* ${ADDRESS} ([+&|^]=) REG`),
    build: ([bits, dst, off, operator, src]) =>
      atomic(
        spelledAs(ALU_OPERATORS, operator) ?? refuse(`there is no atomic ${operator}`),
        bits,
        dst,
        off,
        src,
      ),
  },
  {
    pattern: syntax(String.raw`REG = atomic(?:64)?_fetch_(\w+) \( ${ADDRESS} , REG \)`),
    build: ([result, name, bits, dst, off, src]) => {
      sameRegister(result, src);
      const op = spelledAs(ATOMIC_NAMES, name) ?? refuse(`there is no atomic ${name}`);
      return atomic(op | AtomicOp.FETCH, bits, dst, off, src);
    },
  },
  {
    pattern: syntax(String.raw`REG = atomic(?:64)?_xchg \( ${ADDRESS} , REG \)`),
    build: ([result, bits, dst, off, src]) => {
      sameRegister(result, src);
      return atomic(AtomicOp.XCHG, bits, dst, off, src);
    },
  },
  {
    pattern: syntax(String.raw`[rw]0 = atomic(?:64)?_cmpxchg \( ${ADDRESS} , [rw]0 , REG \)`),
    build: ([bits, dst, off, src]) => atomic(AtomicOp.CMPXCHG, bits, dst, off, src),
  },
  {
    pattern: syntax(String.raw`REG = load_acquire \( ${ADDRESS} \)`),
    build: ([dst, bits, src, off]) => atomic(AtomicOp.LOAD_ACQUIRE, bits, dst, off, src),
  },
  {
    pattern: syntax(String.raw`store_release \( ${ADDRESS} , REG \)`),
    build: ([bits, dst, off, src]) => atomic(AtomicOp.STORE_RELEASE, bits, dst, off, src),
  },
  { pattern: syntax('nospec'), build: () => instruction(Opcode.NOSPEC) },
];
