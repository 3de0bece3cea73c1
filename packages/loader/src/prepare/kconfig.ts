import { Errno, type Kernel } from '@drybpf/uapi';
import { parseInteger, writeInteger } from '../bytes.js';
import type { KconfigExtern, ParsedObject } from '../model.js';
import { refuse } from '../refusal.js';

const TRISTATE = { n: 0n, y: 1n, m: 2n } as const;

export interface Kconfig {
  /** The value of the `.kconfig` map. */
  readonly contents: Uint8Array;
  /** The externs that the kernel has no value for. They read as zero. */
  readonly unset: readonly KconfigExtern[];
}

export function resolveKconfig(object: ParsedObject, kernel: Kernel): Kconfig {
  const contents = new Uint8Array(object.maps.find(({ origin }) => origin === 'kconfig')?.valueSize ?? 0);
  const unset: KconfigExtern[] = [];
  for (const extern of object.externs.filter((candidate) => candidate.kind === 'kconfig')) {
    const bytes = contents.subarray(extern.offset, extern.offset + extern.size);
    if (!extern.name.startsWith('CONFIG_')) {
      writeInteger(bytes, checkedNumber(extern, virtualValue(extern, kernel)), object.bigEndian);
      continue;
    }
    const text = kernel.config(extern.name);
    if (text === undefined) unset.push(extern);
    else if (text.startsWith('"')) bytes.set(stringValue(extern, text));
    else writeInteger(bytes, scalarValue(extern, text), object.bigEndian);
  }
  return { contents, unset };
}

function mismatch({ name }: KconfigExtern, problem: string, errno: number = Errno.EINVAL): never {
  return refuse('kconfig-value', errno, `extern (kcfg) '${name}': ${problem}`, { symbol: name });
}

/** The values that libbpf works out itself. */
function virtualValue(extern: KconfigExtern, kernel: Kernel): bigint {
  switch (extern.name) {
    case 'LINUX_KERNEL_VERSION': {
      const version = /^(\d+)\.(\d+)(?:\.(\d+))?/.exec(kernel.release);
      if (!version) return mismatch(extern, 'failed to get kernel version');
      const [, major, minor, patch = '0'] = version;
      return (BigInt(major) << 16n) + (BigInt(minor) << 8n) + BigInt(Math.min(Number(patch), 255));
    }
    case 'LINUX_HAS_BPF_COOKIE':
      return 1n;
    case 'LINUX_HAS_SYSCALL_WRAPPER':
      return kernel.config('CONFIG_ARCH_HAS_SYSCALL_WRAPPER') === 'y' ? 1n : 0n;
    default:
      return extern.weak && extern.name.startsWith('LINUX_')
        ? 0n
        : mismatch(extern, 'unrecognized virtual extern');
  }
}

function stringValue(extern: KconfigExtern, text: string): Uint8Array {
  if (extern.shape !== 'string') mismatch(extern, `value '${text}' implies char array type`);
  if (text.length < 2 || !text.endsWith('"')) mismatch(extern, `invalid string config '${text}'`);
  return new TextEncoder().encode(text.slice(1, -1)).subarray(0, extern.size - 1);
}

function scalarValue(extern: KconfigExtern, text: string): bigint {
  const letter = text.charAt(0);
  if (letter === 'y' || letter === 'n' || letter === 'm') {
    if (extern.shape === 'char') return BigInt(letter.charCodeAt(0));
    if (extern.shape === 'tristate' || (extern.shape === 'bool' && letter !== 'm')) return TRISTATE[letter];
    const fitting = extern.shape === 'bool' ? 'tristate or char' : 'bool, tristate, or char';
    return mismatch(extern, `value '${letter}' implies ${fitting} type`);
  }
  const number = parseInteger(text) ?? mismatch(extern, `value '${text}' isn't a valid integer`);
  if (extern.shape !== 'int' && extern.shape !== 'char')
    mismatch(extern, `value '${text}' implies integer type`);
  return checkedNumber(extern, BigInt.asUintN(64, number));
}

function checkedNumber(extern: KconfigExtern, value: bigint): bigint {
  const { shape, size, signed, name } = extern;
  const about = `value '${value}'`;
  if (shape === 'string' || shape === 'tristate')
    mismatch(extern, `${about} implies integer, char, or boolean type`);
  if (shape === 'bool' && value > 1n) mismatch(extern, `${about} isn't boolean compatible`);
  const kept = BigInt.asUintN(64, signed ? BigInt.asIntN(8 * size, value) : BigInt.asUintN(8 * size, value));
  if (kept === value) return value;
  // libbpf reports every fault in the configuration file as EINVAL.
  const errno = name.startsWith('CONFIG_') ? Errno.EINVAL : Errno.ERANGE;
  return mismatch(extern, `${about} doesn't fit in ${size} bytes`, errno);
}
