export type ElfErrorCode = 'not-elf' | 'truncated' | 'malformed' | 'too-large';

/** Bytes that are not a well-formed ELF file, or that pass one of `ELF_LIMITS`. */
export class ElfError extends Error {
  override readonly name = 'ElfError';

  constructor(
    readonly code: ElfErrorCode,
    problem: string,
    /** Where in the file the fault is. */
    readonly offset: number,
  ) {
    super(`${problem} (at byte ${offset})`);
  }
}

/** Far above what compilers produce. They bound the time and memory that a hostile file can cost. */
export const ELF_LIMITS = {
  sections: 65_279,
  symbols: 500_000,
  /** In all the sections of a file that are read. */
  relocations: 1_000_000,
  nameLength: 4096,
  /** Of all distinct names together: names may overlap, so the file's size does not bound them. */
  nameBytes: 32 * 1024 * 1024,
} as const;
