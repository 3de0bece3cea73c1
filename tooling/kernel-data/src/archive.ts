// The format is described beside its reader, in packages/linux/src/archive.ts.
import { deflateSync } from 'node:zlib';
import { Btf } from '@drybpf/btf';

export interface KernelData {
  readonly release: string;
  readonly config: string;
  readonly vmlinux: Uint8Array;
  readonly modules: ReadonlyMap<string, Uint8Array>;
  readonly symbols: readonly string[];
}

const SYMBOLS_PER_BLOCK = 4096;

/** Function padding, export records and local labels: a third of all names, and none that a program wants. */
const BOOKKEEPING = /^(__(pfx|ksymtab|kstrtab|kstrtabns|crc|initcall|tpstrtab|UNIQUE_ID)_|\.L)/;

/** The same data always gives the same bytes. */
export function writeArchive({ release, config, vmlinux, modules, symbols }: KernelData): Buffer {
  const names = [...new Set(symbols)].filter((name) => !BOOKKEEPING.test(name)).sort();
  const blocks = Array.from({ length: Math.ceil(names.length / SYMBOLS_PER_BLOCK) }, (_, block) =>
    names.slice(block * SYMBOLS_PER_BLOCK, (block + 1) * SYMBOLS_PER_BLOCK),
  );
  const moduleNames = [...modules.keys()].sort();
  const contents = new Map<string, Uint8Array>([
    ['btf/vmlinux', vmlinux],
    ['btf-index', Btf.parse(vmlinux).saveIndex()],
    ['config', Buffer.from(config.replace(/^(#.*)?\n/gm, ''))],
    ...[...modules].map(([name, bytes]) => [`btf/${name}`, bytes] as const),
    ...blocks.map((block, index) => [`symbols/${index}`, Buffer.from(block.join('\n'))] as const),
  ]);

  const parts: Record<string, { offset: number; length: number; size: number }> = {};
  let offset = 0;
  const bodies = [...contents].map(([name, bytes]) => {
    const body = deflateSync(bytes, { level: 9, memLevel: 9 });
    parts[name] = { offset, length: body.length, size: bytes.length };
    offset += body.length;
    return body;
  });
  const symbolBlocks = blocks.map(([first]) => first);
  const manifest = Buffer.from(
    JSON.stringify({ release, arch: 'x86_64', modules: moduleNames, symbolBlocks, parts }),
  );
  const length = Buffer.alloc(4);
  length.writeUInt32LE(manifest.length);
  return Buffer.concat([length, manifest, ...bodies]);
}
