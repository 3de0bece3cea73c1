const SAMPLE = 8192;

/** The encoding to read a file in, or nothing when it is not text. */
export function encodingOf(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | 'latin1' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Only ASCII matters here, and one character for each byte keeps offsets true.
  return bytes.subarray(0, SAMPLE).includes(0) ? undefined : 'latin1';
}
