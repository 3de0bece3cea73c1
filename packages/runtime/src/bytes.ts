export const u32 = (value: bigint): number => Number(BigInt.asUintN(32, value));
export const s32 = (value: bigint): number => Number(BigInt.asIntN(32, value));

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** An unsigned little-endian integer of any length. */
export function fromBytes(bytes: Uint8Array): bigint {
  return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

export function toBytes(value: bigint | number, size: number): Uint8Array {
  const wide = BigInt(value);
  return Uint8Array.from({ length: size }, (_, index) =>
    Number(BigInt.asUintN(8, wide >> BigInt(8 * index))),
  );
}

/** A copy that is a plain array, whatever the source: Node's `Buffer.slice` would share the memory. */
export const copyOf = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** One character per byte, so that lengths and comparisons are those of the bytes. */
export function toBinaryString(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

export const fromBinaryString = (text: string): Uint8Array =>
  Uint8Array.from(text, (char) => char.charCodeAt(0));

export function beforeNul(bytes: Uint8Array): Uint8Array {
  const end = bytes.indexOf(0);
  return end === -1 ? bytes : bytes.subarray(0, end);
}

export const swap16 = (value: number): number => ((value & 0xff) << 8) | ((value >> 8) & 0xff);
