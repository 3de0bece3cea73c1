// The text files of a snapshot. `path` only names the file in an error.
import { KernelError, MAX_CPUS, memoise, once } from '../kernel.js';
import { seriesOf } from '../profiles.js';
import type { KernelParts } from '../sources/parts.js';

/** PowerShell saves a command's output as UTF-16. Each of these files starts in ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}

/** `TextDecoder` drops a byte-order mark. */
const textOf = (bytes: Uint8Array): string => new TextDecoder(encodingOf(bytes)).decode(bytes);

export function checkRelease(text: string, path: string): string {
  const release = text.trim();
  if (seriesOf(release) !== undefined && /^[!-~]{1,64}$/.test(release)) return release;
  throw new KernelError(`${path}: expected what uname -r prints, such as 6.12.9-amd64`);
}

export function parseRelease(bytes: Buffer, path: string): string {
  return checkRelease(textOf(bytes), path);
}

/** Counts a list such as `0-3,8`. */
export function parseCpus(bytes: Buffer, path: string): number {
  const sizes = textOf(bytes)
    .split(',')
    .map((range) => {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range.trim()) ?? [];
      return Number(last) - Number(first) + 1;
    });
  const cpus = sizes.reduce((sum, size) => sum + size);
  if (sizes.every((size) => size > 0) && cpus <= MAX_CPUS) return cpus;
  throw new KernelError(`${path}: expected a list of up to ${MAX_CPUS} possible CPUs, such as 0-63`);
}

export function parseConfig(bytes: Buffer, path: string): string {
  const config = textOf(bytes).replace(/\r\n?/g, '\n');
  const garbled = /^(CONFIG_\w+)=.*\ufffd/m.exec(config)?.[1];
  if (garbled) throw new KernelError(`${path}: the value of ${garbled} is not UTF-8; save the file as UTF-8`);
  if (/^CONFIG_\w+=/m.test(config)) return config;
  throw new KernelError(`${path}: expected a kernel's .config, as plain text with CONFIG_NAME=value lines`);
}

/** Gives the file in UTF-8. */
export function checkKallsyms(bytes: Buffer, path: string): Buffer {
  const kallsyms = encodingOf(bytes) === 'utf-8' ? bytes : Buffer.from(textOf(bytes));
  if (/^[\da-f]+ \S \S/i.test(textOf(kallsyms.subarray(0, 64)))) return kallsyms;
  throw new KernelError(`${path}: expected the lines of /proc/kallsyms, as ADDRESS TYPE NAME`);
}

/** A run asks for a few of some 200,000 names, so searching the bytes beats parsing them. */
function listedAddress(kallsyms: Buffer, name: string): string | undefined {
  if (!/^\S+$/.test(name)) return undefined;
  const needle = Buffer.from(` ${name}`);
  for (let found = kallsyms.indexOf(needle); found !== -1; found = kallsyms.indexOf(needle, found + 1)) {
    if ((kallsyms.at(found + needle.length) ?? 0) > 0x20) continue;
    // A name comes after an address and a type's letter.
    const before = /(\w+) +\S *$/.exec(kallsyms.toString('latin1', Math.max(0, found - 64), found));
    if (before) return before[1];
  }
  return undefined;
}

function parseAddress(hex = ''): bigint | undefined {
  return /^[\da-f]{1,16}$/i.test(hex) ? BigInt(`0x${hex}`) : undefined;
}

export function symbolsOf(read: () => Buffer, path: string): NonNullable<KernelParts['symbols']> {
  const kallsyms = once(() => checkKallsyms(read(), path));
  const addressOf = memoise((name: string) => listedAddress(kallsyms(), name));
  // Without root, kallsyms shows every address as zero. With it, the first per-CPU variable really is there.
  const showsAddresses = once(() => /^ *0*[1-9a-f]/im.test(kallsyms().toString('latin1')));
  return {
    hasSymbol: (name) => addressOf(name) !== undefined,
    symbolAddress(name) {
      const address = parseAddress(addressOf(name));
      return address === 0n && !showsAddresses() ? undefined : address;
    },
  };
}
