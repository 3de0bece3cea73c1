import { MAP_TYPES, type LoadRequest } from '@drybpf/uapi';
import { Clock } from './clock.js';
import { InputError } from './errors.js';
import { standIn, type KernelTypes } from './kernel-objects.js';
import { Stacks } from './machine/stacks.js';
import type { MapStore } from './maps/store.js';
import { MapBudget } from './memory/budget.js';
import { Memory } from './memory/memory.js';

/** The task on whose behalf programs run. */
export interface Task {
  /** The thread. */
  pid: number;
  /** The process. */
  tgid: number;
  uid: number;
  gid: number;
  comm: string;
  cgroupId: bigint;
  /** Return addresses, innermost first. */
  kernelStack: readonly bigint[];
  userStack: readonly bigint[];
}

/** The machine just before an instruction runs. */
export interface Step {
  readonly program: LoadRequest;
  readonly index: number;
  /** 0 in the program's main function. */
  readonly frame: number;
  /** r0 to r10. These are the registers themselves: copy what you keep. */
  readonly registers: BigUint64Array;
}

export interface SystemOptions {
  /** Names kfuncs and lays out kernel structs. Without it, there is one CPU and neither of those. */
  readonly kernel?: KernelTypes;
  /** Nanoseconds since boot. By default it stands at one second. `advance` adds to it. */
  readonly clock?: () => bigint;
  /** A 32-bit number. By default, one fixed pseudo-random sequence. */
  readonly random?: () => number;
  readonly task?: Partial<Task>;
  /** The most instructions that one run may take: 200 million by default, enough for `may_goto` to run out. */
  readonly stepLimit?: number;
  /** The most bytes that the used entries of all maps may take, at 2 KiB more than its size each: 256 MiB by default. */
  readonly mapMemory?: number;
  /**
   * Makes a load from where nothing is mapped give 0, as the kernel does for a pointer that came from one of its
   * own structs. In a verified program no other load can get there.
   */
  readonly probeLoads?: boolean;
  /** The loader has no `CAP_PERFMON`. The kernel's guard against speculation then sees all 64 bits of a tail call's index. */
  readonly guardsSpeculation?: boolean;
  readonly onStep?: (step: Step) => void;
}

/** What all programs of a runtime share. */
export class System {
  readonly memory: Memory;
  readonly stacks: Stacks;
  readonly kernel: KernelTypes | undefined;
  readonly cpus: number;
  readonly clock: Clock;
  readonly random: () => number;
  readonly task: Task;
  readonly stepLimit: number;
  readonly probeLoads: boolean;
  readonly guardsSpeculation: boolean;
  readonly onStep: ((step: Step) => void) | undefined;
  /** Collects what timers and work queues print. */
  asyncPrints: string[] = [];
  private readonly addresses = new Map<unknown, bigint>();

  constructor(options: SystemOptions) {
    this.memory = new Memory(new MapBudget(options.mapMemory));
    this.stacks = new Stacks(this.memory);
    this.kernel = options.kernel;
    this.cpus = options.kernel?.cpus ?? 1;
    this.clock = new Clock(options.clock);
    this.random = options.random ?? xorshift();
    this.task = {
      pid: 1000,
      tgid: 1000,
      uid: 0,
      gid: 0,
      comm: 'test',
      cgroupId: 1n,
      kernelStack: [],
      userStack: [],
      ...options.task,
    };
    this.stepLimit = options.stepLimit ?? 200_000_000;
    this.probeLoads = options.probeLoads ?? false;
    this.guardsSpeculation = options.guardsSpeculation ?? false;
    this.onStep = options.onStep;
    if (!(this.stepLimit >= 1)) throw new InputError('the step limit must be at least 1');
  }

  checkCpu(cpu: number): number {
    if (Number.isInteger(cpu) && cpu >= 0 && cpu < this.cpus) return cpu;
    throw new InputError(`there is no CPU ${cpu}: they go from 0 to ${this.cpus - 1}`);
  }

  /** The address of something that exists once, made when it is first asked for. */
  addressOf(key: unknown, make: () => bigint): bigint {
    const address = this.addresses.get(key) ?? make();
    this.addresses.set(key, address);
    return address;
  }

  /** A program may read the `struct bpf_map` that its map pointer points to. */
  mapAddress(store: MapStore): bigint {
    return this.addressOf(store, () => {
      const { name, type, keySize, valueSize, maxEntries, flags } = store.definition;
      const region = standIn(this.kernel, 'bpf_map', {
        map_type: MAP_TYPES.indexOf(type),
        key_size: keySize,
        value_size: valueSize,
        max_entries: maxEntries,
        map_flags: flags,
        name: name.slice(0, 15),
      });
      region.subject = store;
      region.writable = false;
      return this.memory.addressOf(region);
    });
  }

  /** Each thread has a `task_struct` of its own, and so its own local storage. */
  taskAddress(): bigint {
    const { pid, tgid, comm } = this.task;
    const fields = { pid, tgid, comm: new TextEncoder().encode(comm).subarray(0, 15) };
    return this.addressOf(`task ${pid} ${tgid}`, () =>
      this.memory.addressOf(standIn(this.kernel, 'task_struct', fields)),
    );
  }
}

function xorshift(): () => number {
  let state = 0x2545f491;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}
