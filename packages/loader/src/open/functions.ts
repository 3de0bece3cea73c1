import { SymbolBinding, SymbolType, SymbolVisibility, type ElfSection, type ElfSymbol } from '@drybpf/elf';
import { decode, INSTRUCTION_SIZE } from '@drybpf/isa';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import { LibbpfErrno } from '../errno.js';
import { OBJECT_LIMITS } from '../limits.js';
import type { ParsedFunction } from '../model.js';
import { kindOfSection } from '../section-names.js';
import type { Source } from './source.js';

/** The functions of each code section, in order of offset. */
export type Code = ReadonlyMap<ElfSection, readonly ParsedFunction[]>;

interface Extent {
  readonly symbol: ElfSymbol;
  readonly size: number;
}

export function isHidden({ visibility }: ElfSymbol): boolean {
  return visibility === SymbolVisibility.hidden || visibility === SymbolVisibility.internal;
}

export function readCode(source: Source): Code {
  const sections = source
    .sections('code')
    .map((section) => ({ section, extents: extentsOf(source, section) }));
  const all = sections.flatMap(({ extents }) => extents);
  const tooLarge = (what: string): ObjectError =>
    new ObjectError('too-large', `more than ${what}`, Errno.E2BIG);
  if (all.length > OBJECT_LIMITS.functions) throw tooLarge(`${OBJECT_LIMITS.functions} functions`);
  if (all.reduce((sum, { size }) => sum + size, 0) > OBJECT_LIMITS.instructions * INSTRUCTION_SIZE) {
    throw tooLarge(`${OBJECT_LIMITS.instructions} instructions`);
  }
  // Too many relocations are refused now, and not after all the code is decoded.
  for (const { section } of sections) source.elf.relocations(section);
  return new Map(
    sections.map(({ section, extents }) => [
      section,
      extents.map((extent) => readFunction(source, section, extent)),
    ]),
  );
}

function extentsOf(source: Source, section: ElfSection): Extent[] {
  const symbols = source.symbolsIn(section).toSorted((a, b) => a.value - b.value);
  let starts = symbols.filter(({ type }) => type === SymbolType.function);
  // Early clang and plain assembly give a function neither a type nor a size.
  if (starts.length === 0) {
    starts = symbols.filter(
      ({ type, binding }) => type === SymbolType.none && binding !== SymbolBinding.local,
    );
  }
  return starts.map((symbol, index) => {
    const size = symbol.size || (starts.at(index + 1)?.value ?? section.size) - symbol.value;
    const where = `sec '${section.name}'`;
    const corrupted = `${where}: corrupted program '${symbol.name}', offset ${symbol.value}, size ${symbol.size}`;
    if (size < 0 || symbol.value + size > section.size) {
      const message = `${where}: program at offset ${symbol.value} crosses section boundary`;
      throw new ObjectError('invalid-program', message, LibbpfErrno.FORMAT, section.offset);
    }
    if (size === 0 || size % INSTRUCTION_SIZE || symbol.value % INSTRUCTION_SIZE) {
      throw new ObjectError('invalid-program', corrupted, Errno.EINVAL, section.offset + symbol.value);
    }
    if (symbol.size === 0) source.tolerate('sizeless-function', Errno.EINVAL, corrupted);
    return { symbol, size };
  });
}

function readFunction(source: Source, section: ElfSection, { symbol, size }: Extent): ParsedFunction {
  const global = symbol.binding !== SymbolBinding.local;
  if (!global && section.name !== '.text') {
    const warning = `sec '${section.name}': program '${symbol.name}' is static and not supported`;
    source.tolerate('static-program', Errno.EOPNOTSUPP, warning);
  }
  const autoload = !section.name.startsWith('?');
  const sectionName = autoload ? section.name : section.name.slice(1);
  const kind = kindOfSection(sectionName);
  return {
    name: symbol.name,
    section: sectionName,
    type: kind?.type ?? 'unspec',
    attachType: kind?.attachType,
    autoload,
    kind,
    sectionIndex: section.index,
    start: symbol.value / INSTRUCTION_SIZE,
    global,
    hidden: global && isHidden(symbol),
    instructions: decode(section.data.subarray(symbol.value, symbol.value + size), source),
    relocations: new Map(),
    references: new Map(),
    funcInfo: [],
    lineInfo: [],
    coreRelocations: [],
  };
}
