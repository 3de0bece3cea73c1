import type { Btf } from '@drybpf/btf';
import { refuse } from '../syscall.js';

const MAX_BYTES = 16 * 1024 * 1024;
const KNOWN_HEADER_BYTES = 24;

/** What the kernel asks of the header beyond what a reader needs. */
export function checkHeader({ bytes, bigEndian, typeCount }: Btf): void {
  if (bytes.length > MAX_BYTES) refuse('E2BIG', 'BTF is larger than 16 MiB');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [headerLength, typesOffset, typesLength, stringsOffset, stringsLength] = [4, 8, 12, 16, 20].map(
    (at) => view.getUint32(at, !bigEndian),
  );
  if (bytes.subarray(KNOWN_HEADER_BYTES, headerLength).some((byte) => byte !== 0)) {
    refuse('E2BIG', 'Unsupported btf_header');
  }
  if (bytes[3] !== 0) refuse('ENOTSUPP', 'Unsupported flags');
  const hasGaps =
    typesOffset !== 0 ||
    stringsOffset !== typesLength ||
    headerLength + stringsOffset + stringsLength !== bytes.length;
  if (hasGaps) refuse('EINVAL', 'Unsupported section found');
  if (typeCount === 1) refuse('EINVAL', 'No type found');
}
