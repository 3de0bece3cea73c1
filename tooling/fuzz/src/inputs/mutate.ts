import type { Random } from '../random.js';

/** Counts, sizes and offsets that are at an edge. */
const WORDS = [
  0,
  1,
  0x7f,
  0x80,
  0xff,
  0x7fff,
  0x8000,
  0xffff,
  2 ** 20,
  2 ** 24,
  2 ** 28,
  2 ** 31 - 1,
  2 ** 31,
  -8,
  -2,
  -1,
];

const PIECES = [
  ...Array.from('",;:.[]()=<>!|*/%-+_#@\\\'\t\n\r\0 é\u202e\ufeff'),
  ...['', '0x', '-0', '1e9', '4294967296', '9'.repeat(30), '__proto__', 'constructor', '/*', 'r11'],
];

export interface Span {
  readonly offset: number;
  readonly size: number;
}

/** Changes a few fields in place. Each of the spans gets as many changes, however small it is. */
export function mutateBinary(random: Random, original: Uint8Array, spans: readonly Span[] = []): Uint8Array {
  const bytes = Uint8Array.from(original);
  const view = new DataView(bytes.buffer);
  for (let edits = random.pick([1, 1, 1, 2, 3, 6]); edits > 0; edits--) {
    const { offset, size } = random.pick([...spans, { offset: 0, size: bytes.length }]);
    const place = (): number => Math.min(offset + (random.below(size) & ~3), bytes.length - 4);
    const at = place();
    const word = view.getUint32(at, true);
    const shift = 8 * random.below(4);
    const replacement = random.pick([
      word ^ (1 << random.below(32)),
      (word & ~(0xff << shift)) | (random.below(256) << shift),
      (word & ~(0xff << shift)) | (random.below(20) << shift),
      word + random.pick([-8, -1, 1, 8]),
      random.below(40),
      random.pick(WORDS),
      view.getUint32(place(), true),
    ]);
    view.setUint32(at, replacement, true);
  }
  return random.chance(0.02) ? bytes.subarray(0, random.below(bytes.length)) : bytes;
}

export function mutateText(random: Random, original: string): string {
  let text = original;
  for (let edits = random.pick([1, 1, 1, 2, 4]); edits > 0; edits--) {
    const [at, from] = [random.below(text.length + 1), random.below(original.length)];
    const piece = random.chance(0.7) ? random.pick(PIECES) : original.slice(from, from + random.below(12));
    // A long run of one piece finds patterns that backtrack.
    const put = piece.repeat(random.chance(0.002) ? 20_000 : 1);
    // Another number in the place of one gets past the syntax.
    const rest = random.chance(0.3)
      ? text.slice(at).replace(/\b\d+\b/, String(random.pick(WORDS)))
      : put + text.slice(at + random.below(4));
    text = text.slice(0, at) + rest;
  }
  return text;
}
