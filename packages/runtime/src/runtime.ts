import type { HelperName } from '@drybpf/isa';
import { MapFlag, type BpfMap, type LoadRequest } from '@drybpf/uapi';
import { toBytes } from './bytes.js';
import { BpfError, InputError } from './errors.js';
import { mapAt } from './helpers/arguments.js';
import { createLibrary } from './library.js';
import { link } from './link.js';
import { LoadedObject, type ObjectDescription } from './loaded-object.js';
import type { Code } from './machine/code.js';
import type { Library, Machine, Routine } from './machine/machine.js';
import { createStore } from './maps/create.js';
import type { MapStore } from './maps/store.js';
import { Program } from './program.js';
import { RuntimeMap, type Directory } from './runtime-map.js';
import { StructOpsMap, StructOpsRegistry, type StructOpsDefinition } from './struct-ops.js';
import { System, type SystemOptions, type Task } from './system.js';
import { UserMemory } from './user-memory.js';

/** What a helper or kfunc of a test's own can reach. */
export interface Call {
  readonly runtime: Runtime;
  readonly memory: UserMemory;
  readonly program: Program;
  readonly cpu: number;
  /** The struct_ops map that the program is associated with, unless there is none or it is ambiguous. */
  readonly structOps: StructOpsMap | undefined;
  /** The map that an argument points to. */
  map(address: bigint): RuntimeMap;
  /** Calls the subprogram that an argument points to. */
  callback(address: bigint, ...args: bigint[]): bigint;
}

/** A helper or a kfunc. It gets r1 to r5, unsigned, and returns r0. Nothing stands for 0. */
export type Implementation = (
  call: Call,
  r1: bigint,
  r2: bigint,
  r3: bigint,
  r4: bigint,
  r5: bigint,
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a helper with no result need not return one
) => bigint | number | boolean | void;

export interface RuntimeOptions extends SystemOptions {
  /** Helpers to add or replace, by name or number. */
  readonly helpers?: Readonly<Partial<Record<HelperName | number, Implementation>>>;
  readonly kfuncs?: Readonly<Record<string, Implementation>>;
}

/** A stand-in for one running kernel. It runs what it is given: verify first to know that a kernel would. */
export class Runtime {
  readonly memory: UserMemory;
  readonly #system: System;
  readonly #library: Library;
  readonly #directory: Directory;
  readonly #maps = new Map<BpfMap, RuntimeMap>();
  readonly #programs = new WeakMap<Code, Program>();
  readonly #structOps = new StructOpsRegistry();

  constructor(options: RuntimeOptions = {}) {
    const system = new System(options);
    this.#system = system;
    this.#library = createLibrary(system, this.#adapt(options.helpers), this.#adapt(options.kfuncs));
    this.#directory = {
      system,
      programOf: (code) => this.#programOf(code),
      mapOf: (store) => this.map(store.definition),
    };
    this.memory = new UserMemory(system);
  }

  /** The current task. A test may change it between runs. */
  get task(): Task {
    return this.#system.task;
  }

  /** The address of the current task's `task_struct`, which is its key in task storage. */
  get taskAddress(): bigint {
    return this.#system.taskAddress();
  }

  /** The map of this definition, created on first use. Programs whose requests hold the same object share it. */
  map(definition: BpfMap): RuntimeMap {
    return this.#map(definition, definition.name, definition.data);
  }

  loadProgram(request: LoadRequest): Program {
    return this.#programOf(link(this.#system, request, (map): MapStore => this.map(map).store));
  }

  load(object: ObjectDescription): LoadedObject {
    const descriptions = object.maps ?? [];
    const maps = new Map(
      descriptions.map(({ name, map, contents }) => [name, this.#map(map, name, map.data ?? contents)]),
    );
    const programs = new Map(
      [...object.programs].map(([name, request]) => [name, this.loadProgram({ ...request, name })]),
    );
    const structOpsMaps = new Map<string, StructOpsMap>();
    for (const { name, map, slots = [], structOps } of descriptions) {
      for (const [key, target] of slots) {
        const value = map.type === 'prog_array' ? programs.get(target) : maps.get(target);
        if (value) this.map(map).set(toBytes(key, map.keySize), value);
      }
      if (!structOps) continue;
      const members = new Map<string, Program>();
      for (const [member, target] of structOps.members) {
        const program = programs.get(target);
        if (program) members.set(member, program);
      }
      const usesLink = (map.flags & MapFlag.link) !== 0;
      structOpsMaps.set(name, this.createStructOps({ name, type: structOps.type, usesLink, members }));
    }
    return new LoadedObject(object, { programs, maps, structOpsMaps });
  }

  createStructOps(definition: StructOpsDefinition): StructOpsMap {
    return new StructOpsMap(this.#structOps, definition);
  }

  /** The registered struct_ops maps of a type, oldest first. */
  registered(type: string): StructOpsMap[] {
    return this.#structOps.registered.filter((map) => map.type === type);
  }

  /** `BPF_PROG_ASSOC_STRUCT_OPS`. */
  associate(program: Program, map: StructOpsMap | RuntimeMap): void {
    if (map instanceof RuntimeMap) throw new BpfError('EINVAL', `${map.name} is not a struct_ops map`);
    map.associate(program);
  }

  /** Ends a program's hold on the struct_ops map that it was associated with, as closing its descriptor does. */
  release(program: Program): void {
    if (program.type !== 'struct_ops') this.#structOps.associations.delete(program);
  }

  /** Moves the clock on, and runs the timers and queued work that fall due. Returns what they printed. */
  advance(nanoseconds: bigint | number = 0): string[] {
    if (nanoseconds < 0 || !Number.isInteger(Number(nanoseconds)))
      throw new InputError(`cannot advance by ${nanoseconds} ns`);
    const prints = (this.#system.asyncPrints = []);
    this.#system.clock.advance(BigInt(nanoseconds));
    return prints;
  }

  #map(definition: BpfMap, name: string, data: Uint8Array | undefined): RuntimeMap {
    const map =
      this.#maps.get(definition) ??
      new RuntimeMap(this.#directory, createStore(name, definition, this.#system.memory, data));
    this.#maps.set(definition, map);
    return map;
  }

  #programOf(code: Code): Program {
    const program = this.#programs.get(code) ?? new Program(this.#system, this.#library, code);
    this.#programs.set(code, program);
    return program;
  }

  #adapt(implementations: Readonly<Partial<Record<string, Implementation>>> = {}): [string, Routine][] {
    return Object.entries(implementations).flatMap(([name, implementation]): [string, Routine][] =>
      implementation
        ? [[name, (machine, ...args) => implementation(this.#callOf(machine), ...args) ?? 0]]
        : [],
    );
  }

  #callOf(machine: Machine): Call {
    const program = this.#programOf(machine.code);
    return {
      runtime: this,
      memory: this.memory,
      program,
      cpu: machine.invocation.cpu,
      structOps: this.#structOps.associatedWith(program),
      map: (address) => this.map(mapAt(machine, address).definition),
      callback: (address, ...args) => machine.callBack(address, ...args),
    };
  }
}
