import type { LoadRequest, ProgramType } from '@drybpf/uapi';
import { s32 } from './bytes.js';
import { InputError } from './errors.js';
import type { Code } from './machine/code.js';
import { Machine, type Invocation, type Library } from './machine/machine.js';
import { setUp } from './runs/contexts.js';
import { iterate, type IterationResult } from './runs/iterate.js';
import { PACKET_SETUPS } from './runs/network.js';
import { Scratch } from './runs/scratch.js';
import { screenTestRun } from './runs/test-run.js';
import type { RunInput, RunResult } from './runs/types.js';
import type { System } from './system.js';
import type { Fields } from './values/value.js';

/** A loaded program. */
export class Program {
  /** @internal */
  readonly code: Code;
  /** @internal */
  readonly system: System;
  readonly #library: Library;

  /** @internal */
  constructor(system: System, library: Library, code: Code) {
    this.code = code;
    this.system = system;
    this.#library = library;
  }

  get request(): LoadRequest {
    return this.code.request;
  }

  get name(): string {
    return this.request.name;
  }

  get type(): ProgramType {
    return this.request.type;
  }

  /** Whether a run needs a packet. */
  get takesPacket(): boolean {
    return this.type in PACKET_SETUPS;
  }

  /** Runs a program of any type. Throws a `Fault` if it cannot finish. */
  run(input: RunInput = {}): RunResult {
    const cpu = this.system.checkCpu(input.cpu ?? 0);
    const { repeat = 1 } = input;
    if (!Number.isSafeInteger(repeat) || repeat < 0)
      throw new InputError(`cannot repeat a run ${repeat} times`);
    return Scratch.during(this.system.memory, (scratch) => {
      const { context, packet, outputs } = setUp(this.system, scratch, this.request, input);
      const prints: string[] = [];
      let steps = 0;
      let r0 = 0n;
      for (let round = 0; round < Math.max(repeat, 1); round++) {
        const machine = this.machine({ context, packet, cpu, prints });
        r0 = machine.run();
        steps += machine.steps;
      }
      return { returnValue: s32(r0), r0, ...outputs(), prints, steps };
    });
  }

  /** Like `run`, but only as far as `BPF_PROG_TEST_RUN` goes: it refuses many types, and runs no tracing program. */
  testRun(input: RunInput = {}): RunResult {
    return screenTestRun(this.request, input) ?? this.run(input);
  }

  /** Runs an `iter/…` program over items, each the fields of its context, such as `{ task: { pid: 1 } }`. */
  iterate(items: Iterable<Fields>): IterationResult {
    const prints: string[] = [];
    const output = iterate(this.system, this.request, items, (context) =>
      s32(this.machine({ context, cpu: 0, prints }).run()),
    );
    return { output, text: new TextDecoder().decode(output), prints };
  }

  /** @internal */
  machine(invocation: Invocation): Machine {
    return new Machine(this.system, this.#library, this.code, invocation);
  }
}
