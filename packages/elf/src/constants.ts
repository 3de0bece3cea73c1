export const FileType = { none: 0, relocatable: 1, executable: 2, shared: 3, core: 4 } as const;

export const Machine = {
  none: 0,
  x86: 3,
  mips: 8,
  powerpc64: 21,
  s390: 22,
  arm: 40,
  x86_64: 62,
  arm64: 183,
  riscv: 243,
  bpf: 247,
  loongarch: 258,
} as const;

export const SectionType = {
  null: 0,
  progbits: 1,
  symtab: 2,
  strtab: 3,
  rela: 4,
  nobits: 8,
  rel: 9,
} as const;

export const SectionFlag = { write: 1, alloc: 2, execute: 4 } as const;

/** The values of a symbol's `section` that are not sections. */
export const SpecialSection = {
  undefined: 0,
  firstReserved: 0xff00,
  absolute: 0xfff1,
  common: 0xfff2,
} as const;

export const SymbolBinding = { local: 0, global: 1, weak: 2 } as const;

export const SymbolType = { none: 0, object: 1, function: 2, section: 3, file: 4 } as const;

export const SymbolVisibility = { default: 0, internal: 1, hidden: 2, protected: 3 } as const;
