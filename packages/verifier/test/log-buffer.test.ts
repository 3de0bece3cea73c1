import { expect, test } from 'vitest';
import { LogBuffer } from '../src/log/buffer.js';

/** Keeps all of the text, and works out from it what a buffer of that size would show. */
class PlainLog {
  text = '';
  private lost = 0;
  private longest = 0;

  constructor(
    private readonly size: number,
    private readonly fixed: boolean,
  ) {}

  get overflowed(): boolean {
    return this.longest + 1 > this.size;
  }

  write(text: string): void {
    this.text += text;
    this.longest = Math.max(this.longest, this.text.length);
    this.lost = Math.max(this.lost, this.text.length + 1 - this.size);
  }

  rewind(position: number): void {
    this.text = this.text.slice(0, position);
    this.lost = Math.min(this.lost, position);
  }

  toString(): string {
    return this.fixed ? this.text.slice(0, this.size - 1) : this.text.slice(this.lost);
  }
}

/** Gives whole numbers below a limit. */
function seeded(seed: number): (limit: number) => number {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

// The long runs have enough pieces for the buffer to join them, and rewind into what was joined.
const RUNS = [
  { seeds: 150, steps: 60, largest: 80, rewindEvery: 4, checkEvery: 1 },
  { seeds: 12, steps: 12_000, largest: 60_000, rewindEvery: 3000, checkEvery: 1000 },
];

test.each(RUNS.flatMap((run) => [false, true].map((fixed) => ({ ...run, fixed }))))(
  'a buffer agrees with the plain model over $steps steps (fixed: $fixed)',
  ({ seeds, steps, largest, rewindEvery, checkEvery, fixed }) => {
    for (let seed = 1; seed <= seeds; seed++) {
      const below = seeded(Math.imul(seed, 0x9e3779b9));
      const size = 1 + below(largest);
      const logs = [new LogBuffer(size, fixed), new PlainLog(size, fixed)] as const;
      const [buffer, model] = logs;
      for (let step = 1; step <= steps; step++) {
        const rewinds = below(rewindEvery) === 0;
        const position = below(model.text.length + 1);
        const text = `${step},`.repeat(below(4));
        for (const log of logs) {
          if (rewinds) log.rewind(position);
          else log.write(text);
        }
        if (!rewinds && step % checkEvery !== 0) continue;
        expect(`${buffer.end} ${buffer.overflowed} ${buffer.toString()}`, `seed ${seed}, step ${step}`).toBe(
          `${model.text.length} ${model.overflowed} ${model.toString()}`,
        );
      }
    }
  },
);

test('a buffer without a size does not overflow', () => {
  const buffer = new LogBuffer(undefined, false);
  buffer.write('x'.repeat(100_000));
  expect(buffer.overflowed).toBe(false);
  expect(buffer.toString()).toHaveLength(100_000);
});
