import { BtfBuilder, type Btf, type DatasecType, type FuncType, type SectionVariable } from '@drybpf/btf';
import { SymbolBinding, SymbolType, type ElfSymbol } from '@drybpf/elf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { Extern, ParsedFunction } from '../model.js';
import { isHidden } from './functions.js';
import type { Source } from './source.js';

const STAND_IN = 'dummy_ksym';
const INT_SIZE = 4;

const byOffset = (a: SectionVariable, b: SectionVariable): number => a.offset - b.offset;

/**
 * Turns the compiler's BTF into what the kernel takes, keeping every id. The compiler knows neither the size of
 * a section nor the place of a global variable, and the kernel takes nothing that is extern.
 */
export function completeTypes(
  source: Source,
  declared: Btf,
  externs: readonly Extern[],
  subprograms: readonly ParsedFunction[],
): Btf {
  const builder = BtfBuilder.from(declared);
  const externsByName = new Map(externs.map((extern) => [extern.name, extern]));
  const globals = new Map(
    source.elf
      .symbols()
      .filter(({ type, binding }) => type === SymbolType.object && binding !== SymbolBinding.local)
      .map((symbol) => [symbol.name, symbol]),
  );
  const used = new Set(externs.map(({ kind }) => (kind === 'ksym' ? '.ksyms' : '.kconfig')) as string[]);

  for (const section of declared.ofKind('datasec')) {
    const isExternSection = section.name === '.ksyms' || section.name === '.kconfig';
    if (!isExternSection) placeVariables(source, declared, builder, section, globals);
    else if (!used.has(section.name)) continue;
    else if (section.name === '.ksyms') allocateKsyms(declared, builder, section, externsByName);
    else allocateKconfig(declared, builder, section, externsByName);
  }

  // A hidden function is global only to the linker: the verifier checks it at each call, like a static one.
  for (const { name } of subprograms.filter(({ hidden }) => hidden)) {
    const func = declared.findAll(name, 'func').find(({ linkage }) => linkage === 'global');
    if (func) builder.replace(func.id, { ...func, linkage: 'static' });
  }
  return builder.build();
}

function placeVariables(
  source: Source,
  declared: Btf,
  builder: BtfBuilder,
  section: DatasecType,
  globals: ReadonlyMap<string, ElfSymbol>,
): void {
  const malformed = (errno: number, problem: string): ObjectError =>
    new ObjectError('malformed-btf', `sec '${section.name}': ${problem}`, errno);
  const size = section.size || source.elf.section(section.name)?.size;
  if (!size) throw malformed(Errno.ENOENT, 'BTF describes a section that is empty or missing');

  const variables = section.variables.map((entry) => {
    const variable = declared.type(entry.type);
    if (variable.kind !== 'var') throw malformed(Errno.EINVAL, 'unexpected non-VAR type found');
    if (variable.linkage !== 'global') return entry;
    const symbol = globals.get(variable.name);
    if (!symbol) throw malformed(Errno.ENOENT, `failed to find ELF symbol for VAR '${variable.name}'`);
    if (isHidden(symbol)) builder.replace(variable.id, { ...variable, linkage: 'static' });
    // A linker, which sets the size, has set the offsets too.
    return section.size === 0 ? { ...entry, offset: symbol.value } : entry;
  });
  builder.replace(section.id, { ...section, size, variables: variables.sort(byOffset) });
}

function externOf(declared: Btf, entry: SectionVariable, externs: ReadonlyMap<string, Extern>): Extern {
  const { kind, name } = declared.type(entry.type);
  const extern = externs.get(name);
  if (extern) return extern;
  throw new ObjectError(
    'invalid-extern',
    `failed to find extern definition for BTF ${kind} '${name}'`,
    Errno.ESRCH,
  );
}

/** Each kernel symbol becomes an `int` of a section that no map backs. */
function allocateKsyms(
  declared: Btf,
  builder: BtfBuilder,
  section: DatasecType,
  externs: ReadonlyMap<string, Extern>,
): void {
  const int = declared.ofKind('int').find(({ bits }) => bits === 32)?.id ?? 0;
  let standIn: number | undefined;
  const variables = section.variables.map((entry, index) => {
    const { declaration } = externOf(declared, entry, externs);
    const place = { offset: index * INT_SIZE, size: INT_SIZE };
    if (declaration.kind === 'var') {
      builder.replace(declaration.id, { ...declaration, linkage: 'global', type: int });
      return { ...place, type: declaration.id };
    }
    defineFunction(declared, builder, declaration);
    standIn ??= builder.add({ kind: 'var', name: STAND_IN, linkage: 'global', type: int });
    return { ...place, type: standIn };
  });
  builder.replace(section.id, { ...section, size: variables.length * INT_SIZE, variables });
}

/** A defined function must name its parameters. */
function defineFunction(declared: Btf, builder: BtfBuilder, func: FuncType): void {
  builder.replace(func.id, { ...func, linkage: 'global' });
  const proto = declared.type(func.type);
  if (proto.kind !== 'func_proto') return;
  const params = proto.params.map(({ name, type }) => ({ name: name || (type ? STAND_IN : ''), type }));
  builder.replace(proto.id, { ...proto, params });
}

function allocateKconfig(
  declared: Btf,
  builder: BtfBuilder,
  section: DatasecType,
  externs: ReadonlyMap<string, Extern>,
): void {
  let size = 0;
  const variables = section.variables.map((entry) => {
    const extern = externOf(declared, entry, externs);
    if (extern.kind !== 'kconfig') return entry;
    builder.replace(extern.declaration.id, { ...extern.declaration, linkage: 'global' });
    size = Math.max(size, extern.offset + extern.size);
    return { ...entry, offset: extern.offset };
  });
  builder.replace(section.id, { ...section, size, variables: variables.sort(byOffset) });
}
