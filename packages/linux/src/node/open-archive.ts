import { openSync, readSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { ARCHIVE_URLS, splitArchive, type Archive, type BundledKernelName } from '../archive.js';
import { KernelError } from '../kernel.js';

export function openArchive(name: BundledKernelName): Promise<Archive> {
  // It stays open, so that a process that outlives an upgrade goes on reading the file that it began.
  const file = openSync(ARCHIVE_URLS[name], 'r');
  const { manifest, stored } = splitArchive((offset, length) => {
    const bytes = new Uint8Array(length);
    if (readSync(file, bytes, 0, length, offset) < length)
      throw new KernelError(`the file of the bundled kernel ${name} is cut short`);
    return bytes;
  });
  function read(part: string): Uint8Array {
    const { isInflated, size } = manifest.parts[part];
    // With room for all of it, zlib fills one buffer and nothing is copied.
    return isInflated ? stored(part) : inflateSync(stored(part), { chunkSize: size + 64 });
  }
  return Promise.resolve({ manifest, read });
}
