import {
  AluOp,
  AtomicOp,
  bytesOf,
  Class,
  classOf,
  isAddressSpaceCast,
  isMayGoto,
  isWideLoad,
  JumpOp,
  jumpOffset,
  Mode,
  modeOf,
  Opcode,
  opOf,
  PseudoCall,
  Source,
  sourceOf,
  type Instruction,
} from '@drybpf/isa';
import type { LoadRequest } from '@drybpf/uapi';
import type { Arena } from '../memory/arena.js';

/** What the interpreter does with an instruction. Dense, so that it dispatches through a table. */
export const enum Action {
  Invalid,
  Alu32,
  Alu64,
  Branch32,
  Branch64,
  Goto,
  MayGoto,
  Load,
  LoadSigned,
  Store,
  Atomic,
  LoadWide,
  LoadPacket,
  CastAddress,
  CallSubprogram,
  CallKernel,
  Exit,
}

/** The words that each decoded instruction takes, and where each field is among them. */
export const enum Word {
  Action,
  /** The operation of arithmetic and branches, from 0 up, or the size of an access. */
  Variant,
  /** Twice the register's number: its index among the halves. */
  Dst,
  /** Like `Dst`, or -1 when the operand is `Imm`. */
  Src,
  /** For a jump or a call, the index of its target. */
  Off,
  Imm,
  Count,
}

/** A program, decoded and linked. */
export class Code {
  /** Ends in an invalid instruction, so that running off the end needs no check. */
  readonly words: Int32Array;
  arena: Arena | undefined = undefined;

  /** `link` gives the value of the 64-bit load at an index. */
  constructor(
    readonly request: LoadRequest,
    link: (code: Code, index: number) => bigint,
  ) {
    const { instructions } = request;
    this.words = new Int32Array((instructions.length + 1) * Word.Count);
    for (let index = 0; index < instructions.length; index++) {
      const insn = instructions[index];
      const words = decode(insn, index, instructions.length);
      if (words[Word.Action] === Action.LoadWide.valueOf()) {
        const value = link(this, index);
        words[Word.Imm] = Number(BigInt.asIntN(32, value));
        words[Word.Off] = Number(BigInt.asIntN(32, value >> 32n));
      }
      this.words.set(words, index * Word.Count);
    }
  }
}

const FRAME_POINTER = 10;

function decode(insn: Instruction, index: number, length: number): number[] {
  const kind = classOf(insn);
  const action = insn.dst > FRAME_POINTER || insn.src > FRAME_POINTER ? Action.Invalid : actionOf(insn);
  if (action === Action.Invalid || (action === Action.LoadWide && index === length - 1))
    return [Action.Invalid];
  const [dst, src] = [insn.dst * 2, insn.src * 2];
  if (kind <= Class.STX) {
    if (action === Action.Atomic && insn.imm === AtomicOp.LOAD_ACQUIRE)
      return [Action.Load, bytesOf(insn), dst, src, insn.off];
    if (action === Action.Atomic && insn.imm === AtomicOp.STORE_RELEASE)
      return [Action.Store, bytesOf(insn), dst, src, insn.off];
    const usesImmediate = kind === Class.ST || (kind === Class.LD && modeOf(insn) === Mode.ABS);
    return [action, bytesOf(insn), dst, usesImmediate ? -1 : src, insn.off, insn.imm];
  }
  const operand = sourceOf(insn) === Source.X ? src : -1;
  if (kind === Class.ALU || kind === Class.ALU64) {
    if (opOf(insn) !== AluOp.END) return [action, opOf(insn) >> 4, dst, operand, insn.off, insn.imm];
    // Both classes swap a whole register. `Off` says whether the bytes change places or are only cut to size.
    return [Action.Alu64, AluOp.END >> 4, dst, -1, kind === Class.ALU64 || operand >= 0 ? 1 : 0, insn.imm];
  }
  if (action === Action.CallKernel || action === Action.Exit) return [action];
  const target = index + 1 + (action === Action.CallSubprogram ? insn.imm : jumpOffset(insn));
  return target < 0 || target >= length
    ? [Action.Invalid]
    : [action, opOf(insn) >> 4, dst, operand, target, insn.imm];
}

function actionOf(insn: Instruction): Action {
  const mode = modeOf(insn);
  switch (classOf(insn)) {
    case Class.LD:
      if (isWideLoad(insn)) return Action.LoadWide;
      return (mode === Mode.ABS || mode === Mode.IND) && bytesOf(insn) < 8
        ? Action.LoadPacket
        : Action.Invalid;
    case Class.LDX:
      if (mode === Mode.MEM) return Action.Load;
      return mode === Mode.MEMSX && bytesOf(insn) < 8 ? Action.LoadSigned : Action.Invalid;
    case Class.ST:
      return mode === Mode.MEM ? Action.Store : Action.Invalid;
    case Class.STX:
      if (mode === Mode.MEM) return Action.Store;
      return mode === Mode.ATOMIC && isValidAtomic(insn) ? Action.Atomic : Action.Invalid;
    case Class.ALU:
      return isValidAlu(insn) ? Action.Alu32 : Action.Invalid;
    case Class.ALU64:
      if (isAddressSpaceCast(insn))
        return insn.imm === 1 || insn.imm === 1 << 16 ? Action.CastAddress : Action.Invalid;
      return isValidAlu(insn) ? Action.Alu64 : Action.Invalid;
    default:
      return jumpActionOf(insn);
  }
}

const FETCHING: readonly number[] = [AtomicOp.ADD, AtomicOp.OR, AtomicOp.AND, AtomicOp.XOR];

function isValidAtomic(insn: Instruction): boolean {
  const { imm } = insn;
  if (imm === AtomicOp.LOAD_ACQUIRE || imm === AtomicOp.STORE_RELEASE) return true;
  return (
    bytesOf(insn) >= 4 &&
    (imm === AtomicOp.XCHG || imm === AtomicOp.CMPXCHG || FETCHING.includes(imm & ~AtomicOp.FETCH))
  );
}

function isValidAlu(insn: Instruction): boolean {
  const { off, imm } = insn;
  const isWide = classOf(insn) === Class.ALU64;
  const fromRegister = sourceOf(insn) === Source.X;
  switch (opOf(insn)) {
    case AluOp.DIV:
    case AluOp.MOD:
      return off === 0 || off === 1;
    case AluOp.MOV:
      return off === 0 || (fromRegister && (off === 8 || off === 16 || (off === 32 && isWide)));
    case AluOp.NEG:
      return off === 0 && !fromRegister;
    case AluOp.END:
      return off === 0 && (imm === 16 || imm === 32 || imm === 64) && !(isWide && fromRegister);
    default:
      return off === 0 && opOf(insn) < AluOp.END;
  }
}

function jumpActionOf(insn: Instruction): Action {
  if (insn.code === Opcode.GOTO || insn.code === Opcode.GOTOL) return Action.Goto;
  if (insn.code === Opcode.EXIT) return Action.Exit;
  if (isMayGoto(insn)) return Action.MayGoto;
  if (insn.code === Opcode.CALL) {
    if (insn.src === PseudoCall.SUBPROGRAM) return Action.CallSubprogram;
    return insn.src <= PseudoCall.KFUNC ? Action.CallKernel : Action.Invalid;
  }
  const op = opOf(insn);
  if (op === JumpOp.JA || op === JumpOp.CALL || op === JumpOp.EXIT || op >= JumpOp.JCOND)
    return Action.Invalid;
  return classOf(insn) === Class.JMP ? Action.Branch64 : Action.Branch32;
}
