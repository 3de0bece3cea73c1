import { helperName } from './helper-names.js';
import { wideImmediate, type Instruction } from './instruction.js';
import {
  AluOp,
  AtomicOp,
  bytesOf,
  Class,
  classOf,
  Endian,
  isAddressSpaceCast,
  isMayGoto,
  isWideLoad,
  JumpOp,
  Mode,
  modeOf,
  MoveOffset,
  Opcode,
  opOf,
  PseudoCall,
  PseudoLoad,
  Size,
  sizeOf,
  Source,
  sourceOf,
} from './opcodes.js';
import { ALU_OPERATORS, ATOMIC_NAMES, COMPARISONS } from './syntax.js';

export interface PrintOptions {
  /** The name of the kfunc that a call names. Without one it prints as `kernel-function`. */
  readonly kfuncName?: (call: Instruction) => string | undefined;
  /** The text of a 64-bit immediate, in place of its value in hex. */
  readonly wideImmediate?: (load: Instruction, value: bigint) => string | undefined;
  /** Prints 0 for the address of a map or a kernel variable, as the kernel does for unprivileged users. */
  readonly hidePointers?: boolean;
}

/** What the kernel's printf makes of an operator that its tables lack. */
const MISSING = '(null)';

/** Operations that are no comparison still have a name when an invalid opcode makes them one. */
const JUMP_NAMES: ReadonlyMap<number, string> = new Map([
  [JumpOp.JA, 'jmp'],
  [JumpOp.EXIT, 'exit'],
]);

const hex2 = (byte: number): string => byte.toString(16).padStart(2, '0');
const signed = (value: number): string => (value < 0 ? `${value}` : `+${value}`);
const unsignedType = (insn: Instruction): string => `u${bytesOf(insn) * 8}`;
const address = (type: string, base: number, off: number): string => `(${type} *)(r${base} ${signed(off)})`;

/** The instruction at `index` as the kernel's log shows it, such as `(b7) r0 = 0`, without a newline. */
export function printInstruction(
  program: readonly Instruction[],
  index: number,
  options: PrintOptions = {},
): string {
  const insn = program[index];
  const text = describe(insn, program.at(index + 1), options);
  if (text !== undefined) return `(${hex2(insn.code)}) ${text}`;
  return `BUG_${['ld_', 'ldx_', 'st_', ''][classOf(insn)]}${hex2(insn.code)}`;
}

/** A whole program, one `N: (xx) text` line per instruction. */
export function printProgram(program: readonly Instruction[], options: PrintOptions = {}): string {
  let text = '';
  for (let index = 0; index < program.length; index += isWideLoad(program[index]) ? 2 : 1) {
    text += `${index}: ${printInstruction(program, index, options)}\n`;
  }
  return text;
}

function describe(
  insn: Instruction,
  next: Instruction | undefined,
  options: PrintOptions,
): string | undefined {
  switch (classOf(insn)) {
    case Class.LD:
      return isWideLoad(insn) ? describeWideLoad(insn, next, options) : describePacketLoad(insn);
    case Class.LDX:
      return describeLoad(insn);
    case Class.ST:
      if (modeOf(insn) === Mode.MEM)
        return `*${address(unsignedType(insn), insn.dst, insn.off)} = ${insn.imm}`;
      return modeOf(insn) === Mode.ATOMIC ? 'nospec' : undefined;
    case Class.STX:
      if (modeOf(insn) === Mode.MEM)
        return `*${address(unsignedType(insn), insn.dst, insn.off)} = r${insn.src}`;
      return modeOf(insn) === Mode.ATOMIC ? describeAtomic(insn) : undefined;
    case Class.ALU:
      return describeAlu(insn, 'w');
    case Class.ALU64:
      return describeAlu(insn, 'r');
    default:
      return opOf(insn) === JumpOp.CALL ? describeCall(insn, options) : describeJump(insn);
  }
}

function describeAlu(insn: Instruction, width: 'r' | 'w'): string {
  const { dst, src, off, imm } = insn;
  const op = opOf(insn);
  if (op === AluOp.END) {
    const order = sourceOf(insn) === Endian.TO_BE ? 'be' : 'le';
    return `r${dst} = ${width === 'r' ? 'bswap' : order}${imm} r${dst}`;
  }
  if (op === AluOp.NEG) return `${width}${dst} = -${width}${dst}`;
  if (isAddressSpaceCast(insn)) return `r${dst} = addr_space_cast(r${src}, ${imm >>> 16}, ${imm & 0xffff})`;
  if (insn.code === (Class.ALU64 | AluOp.MOV | Source.X) && off === MoveOffset.ADDR_PERCPU) {
    return `r${dst} = &(void __percpu *)(r${src})`;
  }
  const sign = (op === AluOp.DIV || op === AluOp.MOD) && off === 1 ? 's' : '';
  const left = `${width}${dst} ${sign}${ALU_OPERATORS.get(op) ?? MISSING}`;
  if (sourceOf(insn) === Source.K) return `${left} ${imm}`;
  const cast = op === AluOp.MOV && (off === 8 || off === 16 || off === 32) ? `(s${off})` : '';
  return `${left} ${cast}${width}${src}`;
}

function describeLoad(insn: Instruction): string | undefined {
  if (modeOf(insn) === Mode.MEM) return `r${insn.dst} = *${address(unsignedType(insn), insn.src, insn.off)}`;
  if (modeOf(insn) !== Mode.MEMSX) return undefined;
  const type = sizeOf(insn) === Size.DW ? MISSING : `s${bytesOf(insn) * 8}`;
  return `r${insn.dst} = *${address(type, insn.src, insn.off)}`;
}

function describePacketLoad(insn: Instruction): string | undefined {
  if (modeOf(insn) === Mode.ABS) return `r0 = *(${unsignedType(insn)} *)skb[${insn.imm}]`;
  if (modeOf(insn) === Mode.IND) return `r0 = *(${unsignedType(insn)} *)skb[r${insn.src} + ${insn.imm}]`;
  return undefined;
}

function describeWideLoad(insn: Instruction, next: Instruction | undefined, options: PrintOptions): string {
  const isPointer =
    insn.src !== PseudoLoad.NONE && insn.src !== PseudoLoad.FUNC && insn.src <= PseudoLoad.MAP_IDX_VALUE;
  const whole = next ? wideImmediate(insn, next) : BigInt(insn.imm >>> 0);
  const value = isPointer && options.hidePointers ? 0n : whole;
  return `r${insn.dst} = ${options.wideImmediate?.(insn, value) ?? `0x${value.toString(16)}`}`;
}

function describeAtomic(insn: Instruction): string | undefined {
  const { dst, src, off, imm } = insn;
  const type = unsignedType(insn);
  const target = address(type, dst, off);
  const atomic = sizeOf(insn) === Size.DW ? 'atomic64' : 'atomic';
  if (imm === AtomicOp.CMPXCHG) return `r0 = ${atomic}_cmpxchg(${target}, r0, r${src})`;
  if (imm === AtomicOp.XCHG) return `r${src} = ${atomic}_xchg(${target}, r${src})`;
  if (imm === AtomicOp.LOAD_ACQUIRE) return `r${dst} = load_acquire(${address(type, src, off)})`;
  if (imm === AtomicOp.STORE_RELEASE) return `store_release(${target}, r${src})`;
  const name = ATOMIC_NAMES.get(imm & ~AtomicOp.FETCH);
  if (name === undefined) return undefined;
  if (imm & AtomicOp.FETCH) return `r${src} = ${atomic}_fetch_${name}(${target}, r${src})`;
  return `lock *${target} ${ALU_OPERATORS.get(imm) ?? MISSING} r${src}`;
}

function describeCall(insn: Instruction, options: PrintOptions): string {
  if (insn.src === PseudoCall.SUBPROGRAM) return `call pc${signed(insn.imm)}`;
  if (insn.src === PseudoCall.KFUNC)
    return `call ${options.kfuncName?.(insn) ?? 'kernel-function'}#${insn.imm}`;
  const name = insn.src === PseudoCall.HELPER ? helperName(insn.imm) : undefined;
  return `call ${name ?? 'unknown'}#${insn.imm}`;
}

function describeJump(insn: Instruction): string {
  if (insn.code === Opcode.GOTO) return `goto pc${signed(insn.off)}`;
  if (insn.code === Opcode.GOTOL) return `gotol pc${signed(insn.imm)}`;
  if (insn.code === Opcode.EXIT) return 'exit';
  if (isMayGoto(insn)) return `may_goto pc${signed(insn.off)}`;
  const width = classOf(insn) === Class.JMP32 ? 'w' : 'r';
  const comparison = COMPARISONS.get(opOf(insn)) ?? JUMP_NAMES.get(opOf(insn)) ?? MISSING;
  const right = sourceOf(insn) === Source.X ? `${width}${insn.src}` : `0x${(insn.imm >>> 0).toString(16)}`;
  return `if ${width}${insn.dst} ${comparison} ${right} goto pc${signed(insn.off)}`;
}
