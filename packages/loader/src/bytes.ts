export const PAGE_SIZE = 4096;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function readInteger(bytes: Uint8Array, bigEndian: boolean): bigint {
  const append = (value: bigint, byte: number): bigint => (value << 8n) | BigInt(byte);
  return bigEndian ? bytes.reduce(append, 0n) : bytes.reduceRight(append, 0n);
}

/** Fills `bytes` with the low bits of a value, in two's complement. */
export function writeInteger(bytes: Uint8Array, value: bigint, bigEndian: boolean): void {
  for (let i = 0; i < bytes.length; i++) {
    bytes[bigEndian ? bytes.length - 1 - i : i] = Number((value >> BigInt(8 * i)) & 0xffn);
  }
}

/** Reads a whole number as C writes it: decimal, `0x`, `0b` or octal, with an optional sign. */
export function parseInteger(text: string): bigint | undefined {
  const match = /^([+-]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.exec(text);
  if (!match) return undefined;
  const magnitude = BigInt(match[2].replace(/^0(?=\d)/, '0o'));
  return match[1] === '-' ? -magnitude : magnitude;
}
