import { ARCHIVE_URLS, splitArchive, type Archive, type BundledKernelName } from './archive.js';

async function inflate(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** A browser inflates only asynchronously and the verifier cannot wait, so all parts are inflated now. */
export async function openArchive(name: BundledKernelName): Promise<Archive> {
  const response = await fetch(ARCHIVE_URLS[name]);
  if (!response.ok) throw new Error(`${ARCHIVE_URLS[name].href} answered with status ${response.status}`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  const { manifest, stored } = splitArchive((offset, length) => bytes.subarray(offset, offset + length));
  const entries = Object.keys(manifest.parts).map(
    async (part) => [part, await inflate(stored(part))] as const,
  );
  const parts = Object.fromEntries(await Promise.all(entries));
  return { manifest, read: (part) => parts[part] };
}
