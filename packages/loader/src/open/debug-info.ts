import { Btf, BtfError, parseBtfExt, validateBtf, type BtfExt } from '@drybpf/btf';
import type { ElfSection } from '@drybpf/elf';
import { INSTRUCTION_SIZE } from '@drybpf/isa';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import { functionAt, type ParsedFunction } from '../model.js';
import { isExtern } from './externs.js';
import type { Code } from './functions.js';
import type { Source } from './source.js';

/** Reads `.BTF`, and hands the records of `.BTF.ext` to the functions that they describe. */
export function readDebugInfo(source: Source, code: Code): Btf | undefined {
  const section = source.elf.section('.BTF');
  if (!section) {
    if (!needsTypes(source)) return undefined;
    const message = 'BTF is required, but is missing; compile with -g, and strip only with --strip-debug';
    throw new ObjectError('missing-btf', message, Errno.ENOENT);
  }
  const types = readOptional(source, section, () => checked(Btf.parse(section.data)));
  const extSection = source.elf.section('.BTF.ext');
  if (!types || !extSection) return types;
  const ext = readOptional(source, extSection, () => parseBtfExt(extSection.data, types));
  if (ext) distribute(source, code, ext);
  return types;
}

function needsTypes(source: Source): boolean {
  return source.sections('maps', 'struct_ops').length > 0 || source.elf.symbols().some(isExtern);
}

/** libbpf does without damaged debug information, unless maps or externs are described by it. */
function readOptional<T>(source: Source, section: ElfSection, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BtfError)) throw error;
    const offset = section.offset + error.offset;
    const problem = `section ${section.name} is corrupted: ${error.reason} (at byte ${offset})`;
    if (needsTypes(source)) throw new ObjectError('malformed-btf', problem, Errno.EINVAL, offset);
    source.note('unusable-btf', `${problem}; it is ignored, as libbpf would`);
    return undefined;
  }
}

/** Meets every fault now, so that no later stage has to expect one. */
function checked(types: Btf): Btf {
  validateBtf(types);
  // Measuring a type follows its chain of modifiers and arrays, which finds a cycle.
  for (let id = types.firstId; id < types.typeCount; id++) types.sizeOf(id);
  return types;
}

function distribute(source: Source, code: Code, ext: BtfExt): void {
  function each<T extends { readonly offset: number }>(
    table: ReadonlyMap<string, readonly T[]>,
    place: (owner: ParsedFunction, insn: number, record: T, ordinal: number) => void,
  ): void {
    for (const [name, records] of table) {
      const section = source.elf.section(name);
      const functions = (section && code.get(section)) ?? [];
      records.forEach((record, ordinal) => {
        const insn = Math.floor(record.offset / INSTRUCTION_SIZE);
        // A linker leaves the records of a weak function that lost to another.
        const owner = functionAt(functions, insn);
        if (owner) place(owner, insn - owner.start, record, ordinal);
      });
    }
  }
  each(ext.funcInfo, (owner, insn, { typeId }) => owner.funcInfo.push({ insn, typeId }));
  each(ext.lineInfo, (owner, insn, { file, text, line, column }) =>
    owner.lineInfo.push({ insn, file, text, line, column }),
  );
  each(ext.coreRelocations, (owner, insn, record, ordinal) =>
    owner.coreRelocations.push({ insn, ordinal, record }),
  );
}
