// Reads the running kernel into the files of a snapshot.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Btf } from '@drybpf/btf';
import { KernelError } from '../kernel.js';
import type { KernelParts } from '../sources/parts.js';
import { at, MAX_FILE_MIB, readFile } from './files.js';
import { checkKallsyms, parseConfig, parseCpus, parseRelease } from './snapshot-files.js';
import { partsOf } from './snapshot.js';

/** A file that a snapshot lacks. */
export interface SnapshotGap {
  /** Its name in the snapshot, such as `config` or `btf/xfs`. */
  readonly file: string;
  /** Each place that was tried, and what was wrong there. */
  readonly reason: string;
}

export interface Capture {
  readonly release: string;
  readonly files: ReadonlyMap<string, Buffer>;
  readonly gaps: readonly SnapshotGap[];
}

/** Checks what was read, and may give other bytes to keep. */
type Accept = (bytes: Buffer, path: string) => Buffer;

function checkedBy(check: (bytes: Buffer, path: string) => unknown): Accept {
  return (bytes, path) => {
    check(bytes, path);
    return bytes;
  };
}

function acceptConfig(bytes: Buffer, path: string): Buffer {
  const text = path.endsWith('.gz') ? gunzipSync(bytes, { maxOutputLength: MAX_FILE_MIB * 2 ** 20 }) : bytes;
  return checkedBy(parseConfig)(text, path);
}

/** Snapshots get passed around, and where a running kernel lies in memory is a secret. */
function withoutAddresses(bytes: Buffer, path: string): Buffer {
  const text = checkKallsyms(bytes, path).toString('latin1');
  return Buffer.from(text.replace(/^[\da-f]+/gim, '0000000000000000'), 'latin1');
}

function readRelease(root: string): string {
  const path = join(root, 'proc/sys/kernel/osrelease');
  try {
    return parseRelease(readFile(path), path);
  } catch (cause) {
    if (!(cause instanceof KernelError)) throw cause;
    throw new KernelError(`found no running Linux kernel: ${cause.message}`, { cause });
  }
}

/** Takes what it can read. `root` is where the machine's `/proc`, `/sys` and `/boot` are. */
export function captureKernel(root: string): Capture {
  const release = readRelease(root);
  const files = new Map<string, Buffer>([['release', Buffer.from(`${release}\n`)]]);
  const gaps: SnapshotGap[] = [];

  function firstOf<T>(file: string, places: readonly string[], use: (path: string) => T): T | undefined {
    const reasons: string[] = [];
    for (const path of places.map((place) => join(root, place))) {
      try {
        return at(path, () => use(path));
      } catch (error) {
        if (!(error instanceof KernelError)) throw error;
        reasons.push(error.message);
      }
    }
    gaps.push({ file, reason: reasons.join('; ') });
    return undefined;
  }
  function take(file: string, places: readonly string[], accept: Accept): Buffer | undefined {
    const bytes = firstOf(file, places, (path) => accept(readFile(path), path));
    if (bytes) files.set(file, bytes);
    return bytes;
  }

  const types = (base?: Btf): Accept => checkedBy((bytes) => Btf.parse(bytes, { base }));
  const vmlinux = take('btf/vmlinux', ['sys/kernel/btf/vmlinux'], types());
  if (vmlinux) {
    const base = Btf.parse(vmlinux);
    for (const name of firstOf('btf/*', ['sys/kernel/btf'], (path) => readdirSync(path)) ?? [])
      if (name !== 'vmlinux') take(`btf/${name}`, [`sys/kernel/btf/${name}`], types(base));
  }
  take('config', ['proc/config.gz', `boot/config-${release}`, `lib/modules/${release}/config`], acceptConfig);
  take('kallsyms', ['proc/kallsyms'], withoutAddresses);
  take('cpus', ['sys/devices/system/cpu/possible'], checkedBy(parseCpus));
  return { release, files, gaps };
}

export function readHostParts(root: string): KernelParts {
  const { files } = captureKernel(root);
  return partsOf({
    names: [...files.keys()],
    read: (name) => files.get(name) ?? Buffer.alloc(0),
    path: (name) => `host: ${name}`,
  });
}
