import { toBinaryString } from '../bytes.js';
import type { Memory } from '../memory/memory.js';

/** A conversion that the kernel lets BPF programs use. Only space or punctuation may follow `%s` and a plain `%p`. */
const CONVERSION =
  /%(?:%|([-+0 ]*)([1-9]\d*)?((?:p[ku]s|s|p)(?![\dA-Za-z])|p[KxsSB]|p[iI][46]|c|l{0,2}[diuxX]))|%/g;
const MAX_WIDTH = 0xffff;

/** The kernel's `printf` for BPF programs, over binary strings. `undefined` means a format that it refuses. */
export function format(memory: Memory, template: string, args: readonly bigint[]): string | undefined {
  if (/[^\t-\r -~\x80-\xff]/.test(template)) return undefined;
  let text = '';
  let end = 0;
  let used = 0;
  for (const match of template.matchAll(CONVERSION)) {
    const [whole, flags, , kind] = match;
    text += template.slice(end, match.index);
    end = match.index + whole.length;
    if (whole === '%' || (whole !== '%%' && used === args.length)) return undefined;
    text +=
      whole === '%%'
        ? '%'
        : convert(memory, kind, flags, Math.min(Number(match.at(2) ?? 0), MAX_WIDTH), args[used++]);
  }
  return text + template.slice(end);
}

function convert(memory: Memory, kind: string, flags: string, width: number, arg: bigint): string {
  const pad = (text: string): string => (flags.includes('-') ? text.padEnd(width) : text.padStart(width));
  if (kind === 'c') return pad(String.fromCharCode(Number(arg & 0xffn)));
  if (/^(?:p[ku])?s$/.test(kind)) return pad(toBinaryString(memory.probeString(arg) ?? new Uint8Array(0)));
  if (/^p[iI]/.test(kind)) return ipAddress(memory, kind, arg);
  // No symbol is known here, and a symbol's address is what the kernel prints then too.
  if (/^p[sSB]/.test(kind)) return pad(`0x${arg.toString(16)}`);
  if (kind.startsWith('p'))
    return convert(memory, 'llx', width === 0 ? `${flags}0` : flags, width || 16, arg);

  const bits = kind.startsWith('l') ? 64 : 32;
  const isSigned = /[di]$/.test(kind);
  const value = isSigned ? BigInt.asIntN(bits, arg) : BigInt.asUintN(bits, arg);
  const digits = (value < 0n ? -value : value).toString(/x$/i.test(kind) ? 16 : 10);
  const positive = ['+', ' '].find((flag) => isSigned && flags.includes(flag)) ?? '';
  const sign = value < 0n ? '-' : positive;
  const zeros = flags.includes('0') && !flags.includes('-') ? width - sign.length : 0;
  return pad(sign + (kind.endsWith('X') ? digits.toUpperCase() : digits).padStart(zeros, '0'));
}

function ipAddress(memory: Memory, kind: string, address: bigint): string {
  const size = kind.endsWith('4') ? 4 : 16;
  const bytes = [...(memory.probe(address, size) ?? new Uint8Array(size))];
  if (size === 4) return bytes.map((byte) => String(byte).padStart(kind === 'pi4' ? 3 : 0, '0')).join('.');
  const hex = bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('');
  return kind === 'pi6' ? hex : hex.replace(/.{4}(?!$)/g, '$&:');
}
