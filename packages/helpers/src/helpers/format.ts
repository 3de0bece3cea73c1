import type { Call, Register } from '@drybpf/verifier';

// The kernel's character classes are those of Latin-1.
const SPACE_OR_PUNCTUATION = String.raw`[\t-\r -/:-@[-\x60{-~\xa0-\xbf\xd7\xf7]`;
const AT_WORD_END = `(?=$|${SPACE_OR_PUNCTUATION})`;

const CONVERSION = [`(?:p|s|p[ku]s)${AT_WORD_END}`, 'p[KxsSB]', 'p[iI][46]', 'c', 'l{0,2}[iduxX]'].join('|');
const SPECIFIER = String.raw`%[0+\- ]*(?:[1-9]\d*)?(?:${CONVERSION})`;
const LITERAL = String.raw`%%|[\t-\r -$&-~\x80-\xff]`;
const TOKEN = new RegExp(`${LITERAL}|(${SPECIFIER})`, 'gy');

/** How many values a format consumes, or nothing when the kernel's `printf` for BPF cannot take it. */
export function countSpecifiers(format: string): number | undefined {
  let specifiers = 0;
  let length = 0;
  for (const token of format.matchAll(TOKEN)) {
    length += token[0].length;
    if (token.at(1) !== undefined) specifiers++;
  }
  return length === format.length ? specifiers : undefined;
}

/** The string that a checked pointer into read-only data points at, with a character for each byte. */
function stringAt({ map, off, value }: Register): string {
  const bytes = map.data?.subarray(off + value.signedValue) ?? Uint8Array.of(0);
  return Array.from(bytes.subarray(0, bytes.indexOf(0)), (byte) => String.fromCharCode(byte)).join('');
}

const VALUE_SIZE = 8;

/** Checks `bpf_snprintf`'s format against the size of its array of values. */
export function checkFormat(call: Call): void {
  const size = call.register(5).value.unsignedValue;
  if (size % VALUE_SIZE !== 0) call.reject('format-values-size', 'EINVAL', '', { register: 5, size });

  const format = stringAt(call.register(3));
  const specifiers = countSpecifiers(format);
  if (specifiers === undefined) {
    call.reject('format-invalid', 'EINVAL', 'Invalid format string', { register: 3, format });
  }
  const values = size / VALUE_SIZE;
  if (specifiers > values) {
    const operands = { register: 5, format, values, expected: specifiers };
    call.reject('format-lacks-values', 'EINVAL', 'Invalid format string', operands);
  }
}
