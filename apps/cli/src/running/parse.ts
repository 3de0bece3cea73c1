import { describeError, UsageError } from '@drybpf/common/errors';
import type { Value } from '@drybpf/runtime';

/** Bytes in hex, with any white space or colons between them. */
export function parseHex(text: string, what: string): Uint8Array {
  const groups = text.split(/[\s:]+/).map((group) => group.replace(/^0x/i, ''));
  const wrong = groups.find((group) => group.length % 2 !== 0 || /[^\da-f]/i.test(group));
  if (wrong !== undefined) throw new UsageError(`${what}: '${wrong.slice(0, 20)}' is not whole bytes in hex`);
  return new Uint8Array(Buffer.from(groups.join(''), 'hex'));
}

/** JSON, or `hex:` and bytes. */
export function parseValue(text: string, what: string): Value {
  const trimmed = text.trim();
  if (trimmed.startsWith('hex:')) return parseHex(trimmed.slice('hex:'.length), what);
  if (/^(?:-?\d+|0x[\da-f]+)$/i.test(trimmed)) return BigInt(trimmed);
  try {
    return JSON.parse(trimmed, (_key, value: unknown) => {
      if (value === null) return 0;
      return typeof value === 'string' && value.startsWith('hex:') ? parseValue(value, what) : value;
    }) as Value;
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    throw new UsageError(
      `${what}: '${trimmed}' is neither a number, JSON nor hex:BYTES (${describeError(cause)})`,
      { cause },
    );
  }
}

export interface Update {
  readonly map: string;
  readonly key: Value;
  readonly value: Value;
}

/** `MAP[KEY]=VALUE`. */
export function parseUpdate(text: string): Update {
  const match = /^([^[]+)\[(.*?)\]\s*=(.*)$/s.exec(text);
  if (!match) throw new UsageError(`--update: '${text}' is not MAP[KEY]=VALUE`);
  return {
    map: match[1].trim(),
    key: parseValue(match[2], '--update'),
    value: parseValue(match[3], '--update'),
  };
}
