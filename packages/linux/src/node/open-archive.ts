import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { ARCHIVE_URLS, splitArchive, type Archive, type BundledKernelName } from '../archive.js';

export function openArchive(name: BundledKernelName): Promise<Archive> {
  const { manifest, deflated } = splitArchive(readFileSync(ARCHIVE_URLS[name]));
  // With room for all of it, zlib fills one buffer and nothing is copied.
  const read = (part: string): Uint8Array =>
    inflateSync(deflated(part), { chunkSize: manifest.parts[part].size + 64 });
  return Promise.resolve({ manifest, read });
}
