import type { Instruction } from '@drybpf/isa';
import type { LoadRequest } from '@drybpf/uapi';
import { Region } from './memory/region.js';
import { Runtime, type RuntimeOptions } from './runtime.js';

export interface RawOptions extends RuntimeOptions {
  /** What r1 points to, with its length in r2. The program changes it in place. */
  readonly memory?: Uint8Array;
}

/** Runs bare instructions, of no program type and unverified, and returns r0. */
export function runInstructions(instructions: readonly Instruction[], options: RawOptions = {}): bigint {
  const request: LoadRequest = {
    name: 'program',
    type: 'unspec',
    instructions,
    license: '',
    flags: 0,
    maps: [],
    moduleTypes: [],
    funcInfo: [],
    lineInfo: [],
  };
  const program = new Runtime(options).loadProgram(request);
  const { memory } = options;
  const context = memory ? program.system.memory.addressOf(new Region('the memory', memory)) : 0n;
  return program.machine({ context, cpu: 0, prints: [] }).run(0, [context, BigInt(memory?.length ?? 0)]);
}
