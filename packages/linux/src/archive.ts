// A bundled kernel is one file, written by tooling/kernel-data: the manifest's length as a little-endian
// u32, the manifest as JSON, and the parts, each deflated apart so that a run inflates only what it needs.
import type { Kernel } from '@drybpf/uapi';

interface Part {
  readonly offset: number;
  readonly length: number;
  readonly size: number;
  /** The commands' own copy has the parts that most runs need inflated already. */
  readonly isInflated?: boolean;
}

export interface Manifest {
  readonly release: string;
  readonly arch: Kernel['arch'];
  readonly modules: readonly string[];
  /** The sorted symbol names are cut into the parts `symbols/N`. These are the first name of each. */
  readonly symbolBlocks: readonly string[];
  readonly parts: Readonly<Record<string, Part>>;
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

export function splitArchive(read: (offset: number, length: number) => Uint8Array<ArrayBuffer>): {
  manifest: Manifest;
  stored: (part: string) => Uint8Array<ArrayBuffer>;
} {
  const head = read(0, 4);
  const length = new DataView(head.buffer, head.byteOffset).getUint32(0, true);
  const manifest = JSON.parse(new TextDecoder().decode(read(4, length))) as Manifest;
  return {
    manifest,
    stored: (part) => read(4 + length + manifest.parts[part].offset, manifest.parts[part].length),
  };
}
