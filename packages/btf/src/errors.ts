/** Bytes that are not valid BTF or `.BTF.ext`, or that pass one of the `BTF_LIMITS`. */
export class BtfError extends Error {
  override readonly name = 'BtfError';
  /** What is wrong, without the place. */
  readonly reason: string;
  /** Where, in bytes from the start of the section. */
  readonly offset: number;

  constructor(reason: string, offset: number) {
    super(`${reason} (at byte ${offset})`);
    this.reason = reason;
    this.offset = offset;
  }
}

export const BTF_LIMITS = {
  /** Bytes in one BTF or `.BTF.ext` section. A kernel's BTF has about 5 million. */
  bytes: 64 * 1024 * 1024,
  /** Types, the base's included. This is the kernel's own limit. */
  types: 0xfffff,
  /** Bytes in one name or source line. */
  stringBytes: 64 * 1024,
  /** Steps along a chain of modifiers, typedefs or arrays. A longer chain is taken for a cycle. */
  chain: 256,
} as const;
