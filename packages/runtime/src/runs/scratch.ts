import type { Memory } from '../memory/memory.js';
import { Region } from '../memory/region.js';
import type { Allocate } from '../values/encode.js';

/** The memory that holds the input of a run, and goes when the run is over. */
export class Scratch {
  private readonly regions: Region[] = [];

  constructor(readonly memory: Memory) {}

  static during<T>(memory: Memory, work: (scratch: Scratch) => T): T {
    const scratch = new Scratch(memory);
    try {
      return work(scratch);
    } finally {
      for (const region of scratch.regions) memory.free(region);
    }
  }

  add(region: Region): bigint {
    this.regions.push(region);
    return this.memory.addressOf(region);
  }

  readonly allocate: Allocate = (name, bytes) => this.add(new Region(name, bytes));
}
