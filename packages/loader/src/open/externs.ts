import type { Btf, FuncType, VarType } from '@drybpf/btf';
import { SpecialSection, SymbolBinding, SymbolType, type ElfSymbol } from '@drybpf/elf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import { roundUp } from '../bytes.js';
import type { Extern, KconfigExtern } from '../model.js';
import type { Source } from './source.js';

export function isExtern({ section, binding, type, name }: ElfSymbol): boolean {
  const visible = binding === SymbolBinding.global || binding === SymbolBinding.weak;
  return section === SpecialSection.undefined && visible && type === SymbolType.none && name !== '';
}

const invalid = (errno: number, message: string): ObjectError =>
  new ObjectError('invalid-extern', message, errno);

const LINK_FIRST = 'if another object defines it, link them first with `bpftool gen object`';

/** The `.kconfig` externs, laid out in their map, and then the `.ksyms` externs. */
export function readExterns(source: Source, types: Btf, isConstant: (name: string) => boolean): Extern[] {
  const symbols = source.elf.symbols().filter((symbol) => isExtern(symbol) && !isConstant(symbol.name));
  if (symbols.length === 0) return [];
  const sectionOf = new Map(
    types
      .ofKind('datasec')
      .flatMap(({ name, variables }) => variables.map(({ type }) => [type, name] as const)),
  );
  const externs = symbols.map((symbol) => readExtern(types, symbol, sectionOf));
  const byName = (a: Extern, b: Extern): number => Number(a.name > b.name) - Number(a.name < b.name);

  let end = 0;
  const kconfig = externs
    .filter((extern) => extern.kind === 'kconfig')
    .sort((a, b) => b.alignment - a.alignment || a.size - b.size || byName(a, b))
    .map((extern) => {
      const offset = roundUp(end, extern.alignment);
      end = offset + extern.size;
      return { ...extern, offset };
    });
  return [...kconfig, ...externs.filter((extern) => extern.kind === 'ksym').sort(byName)];
}

function readExtern(
  types: Btf,
  { name, binding }: ElfSymbol,
  sectionOf: ReadonlyMap<number, string>,
): Extern {
  const declaration = types.findAll(name).find((type) => type.kind === 'var' || type.kind === 'func');
  if (declaration?.linkage !== 'extern') {
    const errno = declaration ? Errno.EINVAL : Errno.ENOENT;
    throw invalid(errno, `failed to find BTF for extern '${name}': -${errno}`);
  }
  const weak = binding === SymbolBinding.weak;
  const section = sectionOf.get(declaration.id);
  if (section === '.ksyms') {
    return { kind: 'ksym', name, weak, declaration, typeId: types.skipModifiers(declaration.type).id };
  }
  if (section === '.kconfig') return readKconfigExtern(types, declaration, weak);
  if (section === undefined) {
    const warning = `failed to find BTF for extern '${name}' [${declaration.id}] section: -2`;
    throw invalid(Errno.ENOENT, `${warning}; it is neither __ksym nor __kconfig, so ${LINK_FIRST}`);
  }
  throw invalid(Errno.EOPNOTSUPP, `unrecognized extern section '${section}' for '${name}'; ${LINK_FIRST}`);
}

function readKconfigExtern(types: Btf, declaration: VarType | FuncType, weak: boolean): KconfigExtern {
  const { name } = declaration;
  if (declaration.kind === 'func') {
    throw invalid(Errno.EOPNOTSUPP, `extern function ${name} is unsupported under .kconfig section`);
  }
  const shape = shapeOf(types, declaration.type);
  const size = types.sizeOf(declaration.type);
  if (!shape || !size) throw invalid(Errno.EOPNOTSUPP, `extern (kcfg) '${name}': type is unsupported`);
  const type = types.skipModifiers(declaration.type);
  const signed = type.kind === 'int' && type.signed;
  const alignment = shape === 'string' ? 1 : size;
  return { kind: 'kconfig', name, weak, declaration, shape, signed, size, alignment, offset: 0 };
}

function shapeOf(types: Btf, id: number): KconfigExtern['shape'] | undefined {
  const type = types.skipModifiers(id);
  switch (type.kind) {
    case 'int':
      if (type.size === 1) return type.bool ? 'bool' : 'char';
      return !type.bool && [2, 4, 8].includes(type.size) ? 'int' : undefined;
    case 'enum':
    case 'enum64':
      return type.name === 'libbpf_tristate' && [4, 8].includes(type.size) ? 'tristate' : undefined;
    case 'array':
      return shapeOf(types, type.elementType) === 'char' ? 'string' : undefined;
    default:
      return undefined;
  }
}
