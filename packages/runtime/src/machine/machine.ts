import { isKfuncCall, printInstruction, type Instruction } from '@drybpf/isa';
import type { LoadRequest } from '@drybpf/uapi';
import { Fault, Trap, type FaultSite } from '../errors.js';
import type { Memory } from '../memory/memory.js';
import type { Region } from '../memory/region.js';
import type { Packet } from '../network/packet.js';
import { SocketBuffer } from '../network/skb.js';
import type { System } from '../system.js';
import type { Code } from './code.js';
import { interpret, type Processor } from './interpreter.js';

/** What a helper or kfunc leaves in r0. */
export type Returned = bigint | number | boolean | undefined;

/** A helper or a kfunc. Its arguments are r1 to r5, unsigned. */
export type Routine = (
  machine: Machine,
  r1: bigint,
  r2: bigint,
  r3: bigint,
  r4: bigint,
  r5: bigint,
) => Returned;

/** Finds the routine that a call names. */
export type Library = (request: LoadRequest, call: Instruction) => Routine;

/** What a program is run on. */
export interface Invocation {
  readonly context: bigint;
  readonly cpu: number;
  /** Collects what `bpf_printk` prints. */
  readonly prints: string[];
  readonly packet?: Packet;
}

/** What a pointer to a subprogram stands for. */
export class Callback {
  constructor(
    readonly code: Code,
    readonly entry: number,
  ) {}
}

/** `bpf_throw`, on its way out through the frames. */
export class Thrown extends Error {
  constructor(readonly cookie: bigint) {
    super('a BPF exception');
  }
}

const MAX_TAIL_CALLS = 33;
/** Fuel is dealt out in portions that stay small integers. */
const PORTION = 1 << 24;

export function kfuncName(system: System, request: LoadRequest, call: Instruction): string | undefined {
  const types =
    call.off === 0 ? system.kernel?.vmlinux : call.off > 0 ? request.moduleTypes.at(call.off - 1) : undefined;
  return isKfuncCall(call) && types?.has(call.imm) ? types.type(call.imm).name : undefined;
}

/** One run of a program, with all that it calls. */
export class Machine implements Processor {
  readonly registers = new BigUint64Array(11);
  readonly halves = new Int32Array(this.registers.buffer);
  readonly memory: Memory;
  index = 0;
  fuel = 0;
  /** The copies that bit iterators walk, which are too large for their stack slots. */
  readonly bitmaps: bigint[] = [];
  private readonly temporaries = new Map<unknown, Region>();
  private readonly outerDepth: number;
  private granted = 0;
  private tailCalls = 0;
  private tailTarget: Code | undefined = undefined;

  constructor(
    readonly system: System,
    private readonly library: Library,
    public code: Code,
    readonly invocation: Invocation,
  ) {
    this.memory = system.memory;
    this.outerDepth = system.stacks.depth;
  }

  get steps(): number {
    return this.granted - this.fuel;
  }

  /** Runs the program from its start, or else one callback, and returns r0. */
  run(entry = 0, args: readonly bigint[] = [this.invocation.context]): bigint {
    try {
      this.registers.set(args, 1);
      this.enter(this.code, entry);
      return this.registers[0];
    } catch (error) {
      throw error instanceof Trap
        ? new Fault(error.kind, error.message, this.site(), this.invocation.prints)
        : error;
    } finally {
      for (const region of this.temporaries.values()) this.memory.free(region);
      if (this.outerDepth === 0) this.memory.freeRetired();
    }
  }

  /** A machine for a callback that runs later, on its own. */
  fork({ code }: Callback): Machine {
    const prints = this.system.asyncPrints;
    return new Machine(this.system, this.library, code, { context: 0n, cpu: this.invocation.cpu, prints });
  }

  /** Memory that lasts as long as the run. Asking again with the same key gives the same memory. */
  temporary(key: unknown, make: () => Region): Region {
    const region = this.temporaries.get(key) ?? make();
    this.temporaries.set(key, region);
    return region;
  }

  callbackAt(address: bigint): Callback {
    return this.memory.subjectOf(address, Callback, 'a callback');
  }

  /** Calls the subprogram that a helper was given. */
  callBack(address: bigint, ...args: bigint[]): bigint {
    const { code, entry } = this.callbackAt(address);
    this.registers.set(args, 1);
    this.callSubprogram(code, entry);
    return this.registers[0];
  }

  /** Has `target` replace the running function when the helper returns, unless there were too many such calls. */
  tailCall(target: Code): void {
    if (this.tailCalls++ < MAX_TAIL_CALLS) this.tailTarget = target;
  }

  callSubprogram(code: Code, entry: number): void {
    const { registers, halves, index, code: caller } = this;
    const saved = halves.slice(12);
    registers[10] = this.system.stacks.push();
    this.code = code;
    try {
      interpret(this, code, entry);
    } finally {
      this.system.stacks.pop();
    }
    halves.set(saved, 12);
    this.code = caller;
    this.index = index;
  }

  callKernel(): boolean {
    const { registers: r, code } = this;
    const routine = this.library(code.request, code.request.instructions[this.index]);
    r[0] = BigInt(routine(this, r[1], r[2], r[3], r[4], r[5]) ?? 0);
    const target = this.tailTarget;
    if (!target) return true;
    this.tailTarget = undefined;
    this.enter(target, 0);
    return false;
  }

  loadPacket(offset: number, size: number): number | undefined {
    const { packet } = this.invocation;
    if (packet instanceof SocketBuffer) return packet.loadBigEndian(offset, size);
    throw new Trap('invalid-instruction', 'the program has no socket buffer to load from');
  }

  refuel(): number {
    const { stepLimit, onStep, stacks } = this.system;
    if (this.granted >= stepLimit)
      throw new Trap('step-limit', `the run has taken ${stepLimit} steps, which is the limit`);
    // With a hook, every instruction finds the tank empty. Without one, the loop pays nothing for it.
    const portion = onStep ? 1 : Math.min(PORTION, stepLimit - this.granted) | 0;
    this.granted += portion;
    onStep?.({
      program: this.code.request,
      index: this.index,
      frame: stacks.depth - this.outerDepth - 1,
      registers: this.registers,
    });
    return portion - 1;
  }

  /** Runs a program, which is where its exceptions end. */
  private enter(code: Code, entry: number): void {
    try {
      this.callSubprogram(code, entry);
    } catch (error) {
      if (!(error instanceof Thrown)) throw error;
      const handler = exceptionCallback(code.request);
      this.registers[0] = this.registers[1] = error.cookie;
      if (handler !== undefined) this.callSubprogram(code, handler);
    }
  }

  private site(): FaultSite {
    const { request } = this.code;
    const index = Math.min(this.index, request.instructions.length - 1);
    const options = { kfuncName: (call: Instruction) => kfuncName(this.system, request, call) };
    return {
      program: request.name,
      index,
      instruction: printInstruction(request.instructions, index, options),
      source: request.lineInfo.findLast(({ insn }) => insn <= index),
    };
  }
}

const EXCEPTION_TAG = 'exception_callback:';

function exceptionCallback({ btf, funcInfo }: LoadRequest): number | undefined {
  const main = funcInfo.at(0);
  if (!btf || !main) return undefined;
  const tag = btf.types.declTags(main.typeId).find((text) => text.startsWith(EXCEPTION_TAG));
  return funcInfo.find(({ typeId }) => EXCEPTION_TAG + btf.types.type(typeId).name === tag)?.insn;
}
