import { Trap } from '../errors.js';
import type { Memory } from '../memory/memory.js';
import { Region } from '../memory/region.js';

const STACK_SIZE = 512;
/** Eight frames for a program and for each of its 33 tail calls. */
const MAX_DEPTH = 8 * 34;

interface Stack {
  readonly region: Region;
  readonly top: bigint;
}

/** The stacks of the functions that are running. Each starts as zeros, and is out of reach after its return. */
export class Stacks {
  depth = 0;
  private readonly pool: Stack[] = [];

  constructor(private readonly memory: Memory) {}

  /** Returns the frame pointer. */
  push(): bigint {
    if (this.depth === MAX_DEPTH) throw new Trap('call-depth', `more than ${MAX_DEPTH} calls are nested`);
    if (this.depth === this.pool.length) {
      const region = new Region(`the stack of frame ${this.depth}`, STACK_SIZE);
      this.pool.push({ region, top: this.memory.addressOf(region, STACK_SIZE) });
    }
    const { region, top } = this.pool[this.depth++];
    region.bytes.fill(0);
    region.end = STACK_SIZE;
    return top;
  }

  pop(): void {
    this.pool[--this.depth].region.end = 0;
  }
}
