// Comparing a packet pointer with the packet's end is how a program proves that bytes are there.
import { type Instruction, JumpOp, opOf } from '@drybpf/isa';
import { flipJump } from '../domain/index.js';
import { RegType } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import type { State } from '../state/state.js';
import { PacketEnd, Target } from '../state/target.js';

const MAX_PACKET_OFFSET = 0xffff;

/** Metadata ends where the packet starts. */
function isEndOf(end: Register, { type }: Register): boolean {
  if (type === RegType.packet) return end.type === RegType.packetEnd;
  return (
    type === RegType.packetMeta &&
    end.type === RegType.packet &&
    end.id === 0 &&
    end.off === 0 &&
    end.value.isZero
  );
}

/** The outcome of comparing two packet pointers, if an earlier comparison settles it. */
export function predictPacketJump(op: number, dst: Register, src: Register): boolean | undefined {
  if (src.type !== RegType.packetEnd)
    return dst.type === RegType.packetEnd ? predictPacketJump(flipJump(op), src, dst) : undefined;
  const { size } = dst.target;
  if (op === JumpOp.JGT || op === JumpOp.JLE)
    return size === PacketEnd.beyond ? op === JumpOp.JGT : undefined;
  if (op === JumpOp.JGE || op === JumpOp.JLT) return size < 0 ? op === JumpOp.JGE : undefined;
  return undefined;
}

/** The bytes before `checked` are in the packet, and with `strict` its own byte too. */
function proveRange(state: State, checked: Register, strict: boolean): void {
  const { type, id, off, value } = checked;
  if (off < 0 || (off === 0 && strict) || value.umax + off > MAX_PACKET_OFFSET) return;
  const proved = new Target({ size: strict ? off + 1 : off });
  state.updateRegisters((register) =>
    register.type === type && register.id === id && register.target.size < proved.size
      ? register.withTarget(proved)
      : register,
  );
}

const AT_END = new Target({ size: PacketEnd.at });
const BEYOND_END = new Target({ size: PacketEnd.beyond });

/** Applies a bounds check to both sides of a jump. False if the jump is no such check. */
export function applyBoundsCheck(instruction: Instruction, taken: State, notTaken: State): boolean {
  const { registers } = notTaken.frame;
  const { dst, src } = instruction;
  const endIsSrc = isEndOf(registers[src], registers[dst]);
  if (!endIsSrc && !isEndOf(registers[dst], registers[src])) return false;
  // From here on, the jump reads `pointer op end`.
  const op = endIsSrc ? opOf(instruction) : flipJump(opOf(instruction));
  const jumpsInside = op === JumpOp.JLT || op === JumpOp.JLE;
  if (!jumpsInside && op !== JumpOp.JGT && op !== JumpOp.JGE) return false;

  const register = endIsSrc ? dst : src;
  const checked = registers[register];
  const strict = op === JumpOp.JLT || op === JumpOp.JGE;
  proveRange(jumpsInside ? taken : notTaken, checked, strict);
  if (checked.type === RegType.packet)
    (jumpsInside ? notTaken : taken).frame.registers[register] = checked.withTarget(
      strict ? AT_END : BEYOND_END,
    );
  return true;
}
