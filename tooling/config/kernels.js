// The format of a bundled kernel is described beside its reader, in packages/linux/src/archive.ts.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';

const DEFAULT_KERNEL = '6.12.bin';
const OFTEN_READ = ['btf/vmlinux', 'btf-index', 'config'];

/**
 * Copies the bundled kernels for a command. To inflate the types would take a fifth of a short run, so
 * those of the default kernel are inflated here. A packed command is no larger for it.
 * @param {string} folder
 * @returns {void}
 */
export function copyKernels(folder) {
  cpSync(new URL('../../packages/linux/kernels', import.meta.url), folder, { recursive: true });
  const path = join(folder, DEFAULT_KERNEL);
  const archive = readFileSync(path);
  const start = 4 + archive.readUInt32LE(0);
  const manifest = JSON.parse(archive.toString('utf8', 4, start));
  let end = 0;
  const bodies = Object.entries(manifest.parts).map(([name, { offset, length, size }]) => {
    const isInflated = OFTEN_READ.includes(name) || undefined;
    const deflated = archive.subarray(start + offset, start + offset + length);
    const body = isInflated ? inflateSync(deflated) : deflated;
    manifest.parts[name] = { offset: end, length: body.length, size, isInflated };
    end += body.length;
    return body;
  });
  const text = Buffer.from(JSON.stringify(manifest));
  const head = Buffer.alloc(4);
  head.writeUInt32LE(text.length);
  writeFileSync(path, Buffer.concat([head, text, ...bodies]));
}
