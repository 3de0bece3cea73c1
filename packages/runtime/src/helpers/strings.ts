import { beforeNul, copyOf, fromBinaryString, toBinaryString, toBytes, u32, viewOf } from '../bytes.js';
import { BpfError, Errno } from '../errors.js';
import type { Machine, Routine } from '../machine/machine.js';
import type { Helpers, Kfuncs } from './arguments.js';
import { format } from './format.js';

const MAX_ARGUMENTS = 12;
const MAX_PRINT = 1023;
const MAX_PRINTS = 100_000;

/** What an iterator's program writes to. */
export class SeqFile {
  readonly chunks: Uint8Array[] = [];
}

const seqAt = (m: Machine, address: bigint): SeqFile => m.memory.subjectOf(address, SeqFile, 'a seq_file');

function argumentsAt(m: Machine, address: bigint, size: number): bigint[] | undefined {
  if (size % 8 !== 0 || size > MAX_ARGUMENTS * 8 || (size > 0 && address === 0n)) return undefined;
  const view = viewOf(m.memory.readable(address, size));
  return Array.from({ length: size / 8 }, (_, index) => view.getBigUint64(index * 8, true));
}

/** The format must end within `size` bytes. */
function formatAt(
  m: Machine,
  address: bigint,
  size: number,
  args: readonly bigint[] | undefined,
): Uint8Array | undefined {
  const template = size === Infinity ? m.memory.string(address) : beforeNul(m.memory.readable(address, size));
  const text = args && template.length < size ? format(m.memory, toBinaryString(template), args) : undefined;
  return text === undefined ? undefined : fromBinaryString(text);
}

function print(m: Machine, text: Uint8Array | undefined): number {
  if (!text) return -Errno.EINVAL;
  if (m.invocation.prints.length === MAX_PRINTS)
    throw new BpfError('ENOMEM', `the run prints more than the limit of ${MAX_PRINTS} lines`);
  m.invocation.prints.push(new TextDecoder().decode(text.subarray(0, MAX_PRINT)).replace(/\n$/, ''));
  return text.length;
}

/** Writes as much as fits, with its NUL, and returns how many bytes that was. */
function writeString(out: Uint8Array, text: Uint8Array): number {
  if (out.length === 0) return 0;
  const kept = text.subarray(0, out.length - 1);
  out.set(kept);
  out[kept.length] = 0;
  return kept.length + 1;
}

const probeRead: Routine = (m, to, size, from) => {
  const out = m.memory.writable(to, u32(size));
  const bytes = m.memory.probe(from, out.length);
  out.set(bytes ?? new Uint8Array(out.length));
  return bytes ? 0 : -Errno.EFAULT;
};

const probeReadString: Routine = (m, to, size, from) => {
  const out = m.memory.writable(to, u32(size));
  const text = m.memory.probeString(from, out.length);
  if (text || out.length === 0) return writeString(out, text ?? out);
  out.fill(0);
  return -Errno.EFAULT;
};

const NUMBERS: Readonly<Partial<Record<number, RegExp>>> = {
  0: /^(?:0x(?<hex>[\da-f]+)|(?<octal>0[0-7]*)|(?<decimal>\d+))/i,
  8: /^(?<octal>[0-7]+)/,
  10: /^(?<decimal>\d+)/,
  16: /^(?:0x|(?!0x))(?<hex>[\da-f]+)/i,
};

function parseInteger(isSigned: boolean): Routine {
  return (m, buffer, size, base, out) => {
    const text = toBinaryString(m.memory.readable(buffer, Number(size)));
    m.memory.write(out, toBytes(0, 8));
    const lead = /^[\t-\r \xa0]*-?/.exec(text)?.[0] ?? '';
    const match = NUMBERS[Number(base)]?.exec(text.slice(lead.length, lead.length + 63));
    if (!match) return -Errno.EINVAL;
    const { hex, octal, decimal } = match.groups as Partial<Record<string, string>>;
    const magnitude = BigInt(decimal ?? (hex === undefined ? `0o${octal ?? ''}` : `0x${hex}`));
    const value = lead.endsWith('-') ? -magnitude : magnitude;
    if (isSigned ? BigInt.asIntN(64, value) !== value : magnitude >> 64n !== 0n) return -Errno.ERANGE;
    if (!isSigned && lead.endsWith('-')) return -Errno.EINVAL;
    m.memory.write(out, toBytes(value, 8));
    return lead.length + match[0].length;
  };
}

export const stringHelpers: Helpers = {
  bpf_trace_printk: (m, template, size, a, b, c) => print(m, formatAt(m, template, u32(size), [a, b, c])),
  bpf_trace_vprintk: (m, template, size, args, length) =>
    print(m, formatAt(m, template, u32(size), argumentsAt(m, args, u32(length)))),

  bpf_snprintf(m, out, size, template, args, length) {
    const text = formatAt(m, template, Infinity, argumentsAt(m, args, u32(length)));
    if (!text) return -Errno.EINVAL;
    writeString(m.memory.writable(out, u32(size)), text);
    return text.length + 1;
  },

  bpf_seq_printf(m, seq, template, size, args, length) {
    const text = formatAt(m, template, u32(size), argumentsAt(m, args, u32(length)));
    if (text) seqAt(m, seq).chunks.push(text);
    return text ? 0 : -Errno.EINVAL;
  },

  bpf_seq_write(m, seq, data, size) {
    seqAt(m, seq).chunks.push(copyOf(m.memory.readable(data, u32(size))));
    return 0;
  },

  bpf_strncmp(m, first, size, second) {
    const a = m.memory.readable(first, u32(size));
    const b = m.memory.string(second);
    for (const [index, byte] of a.entries()) {
      const other = b.at(index) ?? 0;
      if (byte !== other || byte === 0) return Math.sign(byte - other);
    }
    return 0;
  },

  bpf_strtol: parseInteger(true),
  bpf_strtoul: parseInteger(false),

  bpf_get_current_comm(m, out, size) {
    writeString(
      m.memory.writable(out, u32(size)).fill(0),
      new TextEncoder().encode(m.system.task.comm).subarray(0, 15),
    );
    return 0;
  },

  // There is one address space: what a test allocates serves as user and as kernel memory.
  bpf_probe_read: probeRead,
  bpf_probe_read_kernel: probeRead,
  bpf_probe_read_user: probeRead,
  bpf_copy_from_user: probeRead,
  bpf_probe_read_str: probeReadString,
  bpf_probe_read_kernel_str: probeReadString,
  bpf_probe_read_user_str: probeReadString,

  bpf_probe_write_user(m, to, from, size) {
    const out = m.memory.probe(to, u32(size), 'write');
    out?.set(m.memory.readable(from, u32(size)));
    return out ? 0 : -Errno.EFAULT;
  },
};

const PAD_ZEROS = 1n;

export const stringKfuncs: Kfuncs = {
  bpf_copy_from_user_str(m, to, size, from, flags) {
    if (flags > PAD_ZEROS) return -Errno.EINVAL;
    const out = m.memory.writable(to, u32(size));
    const text = m.memory.probeString(from, out.length);
    if (flags === PAD_ZEROS) out.fill(0);
    return text || out.length === 0 ? writeString(out, text ?? out) : -Errno.EFAULT;
  },
};
