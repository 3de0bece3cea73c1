// A bundled kernel is one file, written by tooling/kernel-data: the manifest's length as a little-endian
// u32, the manifest as JSON, and the parts, each deflated apart so that a run inflates only what it needs.
import type { Kernel } from '@drybpf/uapi';

export interface Manifest {
  readonly release: string;
  readonly arch: Kernel['arch'];
  readonly modules: readonly string[];
  /** The sorted symbol names are cut into the parts `symbols/N`. These are the first name of each. */
  readonly symbolBlocks: readonly string[];
  readonly parts: Readonly<
    Record<string, { readonly offset: number; readonly length: number; readonly size: number }>
  >;
}

export interface Archive {
  readonly manifest: Manifest;
  /** A part, inflated. */
  read(part: string): Uint8Array;
}

/** Spelled out, so that a web bundler finds the files. */
export const ARCHIVE_URLS = {
  '6.1': new URL('../kernels/6.1.bin', import.meta.url),
  '6.12': new URL('../kernels/6.12.bin', import.meta.url),
};

export type BundledKernelName = keyof typeof ARCHIVE_URLS;

export function splitArchive(bytes: Uint8Array<ArrayBuffer>): {
  manifest: Manifest;
  deflated: (part: string) => Uint8Array<ArrayBuffer>;
} {
  const start = 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const manifest = JSON.parse(new TextDecoder().decode(bytes.subarray(4, start))) as Manifest;
  return {
    manifest,
    deflated(part) {
      const { offset, length } = manifest.parts[part];
      return bytes.subarray(start + offset, start + offset + length);
    },
  };
}
