// Between two statements, the registers of SCALARS hold scalars and r9 points to AREA bytes. r1 and r2 are scratch.
import type { Random } from '../random.js';

export const SCALARS = [0, 3, 4, 5, 6, 7, 8];

/** Where a function keeps things, below its scratch area. */
export const Place = { pointer: -40, key: -48, context: -56, firstLoop: -64 } as const;

const EDGES = [7n, 8n, 15n, 16n, 31n, 32n, 33n, 63n, 64n].map((bits) => 1n << bits);

/** What the program's type and its loader's capabilities allow. */
export interface Rights {
  /** `CAP_BPF`: loops and calls. */
  readonly loops: boolean;
  /** `CAP_PERFMON`: variable stack offsets, and reads of stack that was never written. */
  readonly leaks: boolean;
  readonly packet: boolean;
}

/** What holds at one place of a function. */
export interface Scope {
  /** The registers that a statement may assign: loop counters are kept out. */
  readonly writable: readonly number[];
  /** How many blocks and calls are around it. */
  readonly depth: number;
  /** Where an early way out leads: the end of the loop or the function. */
  readonly leave: string;
  readonly hasContext: boolean;
  /** r1 and r2 are taken, so there is no call and no access through a pointer. */
  readonly isBusy: boolean;
}

export type Statement = (writer: Writer, scope: Scope) => void;

export class Writer {
  readonly lines: string[] = [];
  /** Each writes a function that is called but not yet written. */
  readonly pending: (() => void)[] = [];
  private labels = 0;
  private recent = 6;
  private readonly used: bigint[] = [0n];
  /** How often a needed check is left out or an operand is any register at all. */
  private readonly daring: number;

  constructor(
    readonly random: Random,
    readonly rights: Rights,
    private readonly statement: Statement,
  ) {
    this.daring = random.pick([0, 0, 0.03, 0.1, 0.25]);
  }

  emit(...lines: string[]): void {
    this.lines.push(...lines);
  }

  label(prefix = 'l'): string {
    return `${prefix}${++this.labels}`;
  }

  block(scope: Scope, most: number, least = 1): void {
    for (let left = this.random.between(least, most); left > 0; left--) this.statement(this, scope);
  }

  dares(): boolean {
    return this.random.chance(this.daring);
  }

  /** The last register comes up often, so that operations build on each other. */
  source(among: readonly number[] = SCALARS): number {
    if (this.random.chance(this.daring / 12)) return this.random.below(11);
    if (!among.includes(this.recent) || this.random.chance(0.55)) this.recent = this.random.pick(among);
    return this.recent;
  }

  target(scope: Scope): number {
    return this.source(scope.writable);
  }

  /** A register's prefix: all 64 bits, or the low half. */
  width(): 'r' | 'w' {
    return this.random.chance(0.6) ? 'r' : 'w';
  }

  size(): number {
    return this.random.pick([1, 2, 4, 4, 8, 8, 8]);
  }

  constant(): bigint {
    const { random } = this;
    const near = BigInt(random.between(-1, 1));
    const value = random.weighted([
      [8, BigInt(random.below(9))],
      [2, BigInt(random.between(-16, 40))],
      [3, random.pick(this.used) + near],
      [4, random.pick(EDGES) * random.pick([1n, 1n, -1n]) + near],
      [1, (BigInt(random.word()) << BigInt(random.below(33))) + near],
    ]);
    this.used.push(value);
    return BigInt.asIntN(64, value);
  }

  immediate(): bigint {
    return BigInt.asIntN(32, this.constant());
  }

  /** A register or an immediate. */
  operand(width: string): string {
    return this.random.chance(0.35) ? `${width}${this.random.pick(SCALARS)}` : String(this.immediate());
  }
}

export function memory(size: number, register: number, offset: number, sign = 'u'): string {
  return `*(${sign}${size * 8} *)(r${register} ${offset < 0 ? '-' : '+'} ${Math.abs(offset)})`;
}
