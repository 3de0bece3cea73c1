/* eslint-disable @typescript-eslint/no-unsafe-enum-assignment -- the decoder wrote these enums into an Int32Array */
import { AtomicOp } from '@drybpf/isa';
import { Trap } from '../errors.js';
import { ORIGIN } from '../memory/memory.js';
import { atomicResult, load, loadPlain, store, storePlain, type Bus } from './access.js';
import { alu32, alu64 } from './alu.js';
import { isTaken } from './branch.js';
import { Action, Word, type Code } from './code.js';

/** `BPF_MAX_LOOPS`: how often `may_goto` falls through in one frame, and the longest `bpf_loop`. */
export const MAX_LOOPS = 8 * 1024 * 1024;

/** The state of a run, and all that the loop leaves to others. */
export interface Processor {
  readonly system: Bus;
  readonly registers: BigUint64Array;
  /** The same bytes as `registers`. */
  readonly halves: Int32Array;
  /** The instruction at hand. The loop keeps it up to date only when it calls out. */
  index: number;
  /** How many more instructions may run before `refuel` is due. */
  fuel: number;
  /** Accounts for steps, and returns new fuel, of which the instruction at hand has had its share. */
  refuel(): number;
  callSubprogram(code: Code, entry: number): void;
  /** Returns false when the call was a tail call, and the function is over. */
  callKernel(): boolean;
  /** A big-endian number from the packet, or `undefined` outside it. */
  loadPacket(offset: number, size: number): number | undefined;
}

/** Runs one function from `entry` to its exit. */
export function interpret(cpu: Processor, code: Code, entry: number): void {
  const { words } = code;
  const r = cpu.halves;
  const { memory } = cpu.system;
  let fuel = cpu.fuel;
  let loops = MAX_LOOPS;
  let next = entry;

  for (;;) {
    const index = next++;
    if (--fuel < 0) {
      cpu.index = index;
      fuel = cpu.refuel();
    }
    const at = index * Word.Count;
    const action: Action = words[at + Word.Action];
    const variant = words[at + Word.Variant];
    const d = words[at + Word.Dst];
    const s = words[at + Word.Src];
    const off = words[at + Word.Off];
    const lo = s < 0 ? words[at + Word.Imm] : r[s];
    const hi = s < 0 ? lo >> 31 : r[s + 1];

    switch (action) {
      case Action.Alu32:
        r[d] = alu32(variant, r[d], lo, off);
        r[d + 1] = 0;
        continue;
      case Action.Alu64:
        alu64(variant, r, d, lo, hi, off);
        continue;
      case Action.Branch32:
        if (isTaken(variant, r[d], r[d] >> 31, lo, lo >> 31)) next = off;
        continue;
      case Action.Branch64:
        if (isTaken(variant, r[d], r[d + 1], lo, hi)) next = off;
        continue;
      case Action.Goto:
        next = off;
        continue;
      case Action.MayGoto:
        if (loops === 0) next = off;
        else loops--;
        continue;
      case Action.LoadWide:
        r[d] = words[at + Word.Imm];
        r[d + 1] = off;
        next++;
        continue;
      case Action.Load: {
        const region = memory.regionAt(hi);
        const offset = lo + off - ORIGIN;
        if (!region?.holds(offset, variant)) break;
        loadPlain(r, d, region.view, offset, variant);
        continue;
      }
      case Action.Store: {
        const region = memory.regionAt(r[d + 1]);
        const offset = r[d] + off - ORIGIN;
        if (!region?.writable || !region.holds(offset, variant)) break;
        storePlain(region.view, offset, variant, lo, hi);
        continue;
      }
      case Action.Exit:
        cpu.fuel = fuel;
        return;
      default:
    }

    cpu.index = index;
    cpu.fuel = fuel;
    if (!executeRare(cpu, code, at, lo, hi)) return;
    fuel = cpu.fuel;
  }
}

/** The instructions that can fault or call out. Returns whether the function goes on. */
function executeRare(cpu: Processor, code: Code, at: number, lo: number, hi: number): boolean {
  const { words, arena } = code;
  const { registers, system } = cpu;
  const action: Action = words[at + Word.Action];
  const size = words[at + Word.Variant];
  const dst = words[at + Word.Dst] >> 1;
  const src = words[at + Word.Src] >> 1;
  const off = words[at + Word.Off];
  const imm = words[at + Word.Imm];

  switch (action) {
    case Action.CallSubprogram:
      cpu.callSubprogram(code, off);
      return true;
    case Action.CallKernel:
      return cpu.callKernel();
    case Action.Load:
      registers[dst] = load(system, arena, displace(registers[src], off), size);
      return true;
    case Action.LoadSigned:
      registers[dst] = BigInt.asIntN(size * 8, load(system, arena, displace(registers[src], off), size));
      return true;
    case Action.Store:
      store(system, arena, displace(registers[dst], off), size, (BigInt(hi) << 32n) | BigInt(lo >>> 0));
      return true;
    case Action.Atomic: {
      const address = displace(registers[dst], off);
      const old = load(system, arena, address, size);
      store(
        system,
        arena,
        address,
        size,
        atomicResult(imm, old, registers[src], BigInt.asUintN(size * 8, registers[0])),
      );
      if (imm & AtomicOp.FETCH) registers[imm === AtomicOp.CMPXCHG ? 0 : src] = old;
      return true;
    }
    case Action.LoadPacket: {
      const value = cpu.loadPacket(src < 0 ? imm : (lo + imm) | 0, size);
      registers[0] = BigInt(value ?? 0);
      return value !== undefined;
    }
    case Action.CastAddress: {
      const isToUser = imm !== 1 && lo !== 0 && arena?.convertsPointers;
      registers[dst] = (isToUser ? (arena.start >> 32n) << 32n : 0n) | BigInt(lo >>> 0);
      return true;
    }
    default:
      throw new Trap('invalid-instruction', whyInvalid(code, cpu.index));
  }
}

const displace = (base: bigint, off: number): bigint => BigInt.asUintN(64, base + BigInt(off));

function whyInvalid({ request }: Code, index: number): string {
  return index < request.instructions.length
    ? 'the instruction is invalid, or leads outside the program'
    : 'the program ends without an exit';
}
