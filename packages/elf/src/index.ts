export * from './constants.js';
export { ELF_LIMITS, ElfError, type ElfErrorCode } from './error.js';
export { readElf, type ElfFile } from './file.js';
export { isElf, readElfHeader, type ElfHeader } from './header.js';
export type { ElfRelocation } from './relocations.js';
export type { ElfSection } from './sections.js';
export type { ElfSymbol } from './symbols.js';
