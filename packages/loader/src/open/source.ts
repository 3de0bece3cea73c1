import { SectionFlag, SectionType, type ElfFile, type ElfSection, type ElfSymbol } from '@drybpf/elf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { Note, NoteCode } from '../api/object.js';

export type SectionRole =
  'code' | 'maps' | 'legacy-maps' | 'data' | 'rodata' | 'bss' | 'struct_ops' | 'arena' | 'other';

const inFamily = (name: string, family: string): boolean => name === family || name.startsWith(`${family}.`);

export function roleOf({ name, type, flags, size }: ElfSection): SectionRole {
  if (name === '.maps') return 'maps';
  if (name === 'maps' || (/^maps\/|\/maps$/.test(name) && !(flags & SectionFlag.execute)))
    return 'legacy-maps';
  if (size === 0 || name === 'license' || name === 'version') return 'other';
  if (type === SectionType.nobits) return inFamily(name, '.bss') ? 'bss' : 'other';
  if (type !== SectionType.progbits) return 'other';
  if (flags & SectionFlag.execute) return 'code';
  if (inFamily(name, '.data')) return 'data';
  if (inFamily(name, '.rodata')) return 'rodata';
  if (/^\??\.struct_ops(\.link)?$/.test(name)) return 'struct_ops';
  return name === '.addr_space.1' ? 'arena' : 'other';
}

/** The ELF file that is being opened, and the notes taken on the way. */
export class Source {
  readonly notes: Note[] = [];
  readonly bigEndian: boolean;
  readonly isFromGcc: boolean;
  private readonly symbolsBySection = new Map<number, ElfSymbol[]>();

  constructor(
    readonly elf: ElfFile,
    private readonly strict: boolean,
  ) {
    this.bigEndian = elf.header.bigEndian;
    this.isFromGcc = new TextDecoder().decode(elf.section('.comment')?.data.subarray(0, 64)).includes('GCC:');
    if (elf.symbols().length === 0) {
      throw new ObjectError(
        'malformed-elf',
        "couldn't find symbol table, stripped object file?",
        Errno.ENOENT,
      );
    }
    for (const symbol of elf.symbols()) {
      const symbols = this.symbolsBySection.get(symbol.section) ?? [];
      symbols.push(symbol);
      this.symbolsBySection.set(symbol.section, symbols);
    }
  }

  sections(...roles: SectionRole[]): ElfSection[] {
    return this.elf.sections.filter((section) => roles.includes(roleOf(section)));
  }

  symbolsIn(section: ElfSection): readonly ElfSymbol[] {
    return this.symbolsBySection.get(section.index) ?? [];
  }

  /** One note of each kind is enough. */
  note(code: NoteCode, message: string): void {
    if (!this.notes.some((note) => note.code === code)) this.notes.push({ code, message });
  }

  /** Goes on past something that libbpf refuses. */
  tolerate(code: NoteCode, errno: number, warning: string, instead?: string): void {
    if (this.strict) throw new ObjectError('refused-by-libbpf', warning, errno);
    this.note(code, `libbpf would refuse this object: ${warning}${instead ? `; ${instead}` : ''}`);
  }
}
