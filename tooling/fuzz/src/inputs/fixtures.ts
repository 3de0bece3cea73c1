import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readElf } from '@drybpf/elf';
import type { Span } from './mutate.js';

export interface Fixture {
  readonly path: string;
  readonly bytes: Uint8Array;
  /** Its sections, and their table. */
  readonly spans: readonly Span[];
  readonly btf?: Uint8Array;
  readonly ext?: Uint8Array;
}

function objectsBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(?:\.|node_modules$|dist$)/.test(entry.name) ? [] : objectsBelow(path);
    return entry.name.endsWith('.o') ? [path] : [];
  });
}

/** The objects in and below a folder. */
export function readFixtures(folder: string): Fixture[] {
  return objectsBelow(folder)
    .sort()
    .map((path) => {
      const bytes = readFileSync(path);
      const elf = readElf(bytes);
      const { offset } = elf.header.sectionTable;
      const sections = elf.sections.filter(({ name, data }) => data.length > 0 && !name.includes('.debug'));
      const spans = [...sections, { offset, size: bytes.length - offset }];
      return { path, bytes, spans, btf: elf.section('.BTF')?.data, ext: elf.section('.BTF.ext')?.data };
    });
}
