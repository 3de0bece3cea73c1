import type { Btf } from '@drybpf/btf';
import { SymbolType, type ElfSection } from '@drybpf/elf';
import { Errno, MapFlag } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { ObjectVariable } from '../api/object.js';
import { OBJECT_LIMITS } from '../limits.js';
import { isGlobalData, type Extern, type ParsedMap } from '../model.js';
import { newMap } from './new-map.js';
import type { Source } from './source.js';

const NAME_LENGTH = 15;
/** That of `.rodata`, so that the usual sections of an object share one prefix. */
const SHORTEST_SUFFIX = 7;

type DataOrigin = 'data' | 'rodata' | 'bss' | 'kconfig';

/** One array of a single element for each data section, and one for the `.kconfig` externs. */
export function readDataMaps(
  source: Source,
  types: Btf | undefined,
  objectName: string,
  externs: readonly Extern[],
): ParsedMap[] {
  function dataMap(name: string, origin: DataOrigin, valueSize: number): ParsedMap {
    const datasec = types?.find(name, 'datasec');
    const exported = datasec?.variables.some(({ type }) => {
      const variable = types?.type(type);
      return variable?.kind === 'var' && variable.linkage !== 'static';
    });
    const readOnly = origin === 'rodata' || origin === 'kconfig';
    return newMap({
      name,
      loaderName: dataMapName(objectName, name),
      origin,
      type: 'array',
      keySize: 4,
      valueSize,
      maxEntries: 1,
      flags: (readOnly ? MapFlag.readOnlyProgram : 0) | (exported ? MapFlag.mmapable : 0),
      valueTypeId: datasec?.id ?? 0,
    });
  }

  const maps: ParsedMap[] = (['data', 'rodata', 'bss'] as const)
    .flatMap((origin) => source.sections(origin).map((section) => ({ origin, section })))
    .sort((a, b) => a.section.index - b.section.index)
    .map(({ origin, section: { name, index, size, data } }) => ({
      ...dataMap(name, origin, size),
      place: { section: index, offset: 0, size },
      initial: data,
    }));
  const last = externs.findLast((extern) => extern.kind === 'kconfig');
  if (last) maps.push(dataMap('.kconfig', 'kconfig', last.offset + last.size));

  if (maps.reduce((sum, { valueSize }) => sum + valueSize, 0) > OBJECT_LIMITS.dataBytes) {
    throw new ObjectError(
      'too-large',
      `more than ${OBJECT_LIMITS.dataBytes} bytes of global data`,
      Errno.E2BIG,
    );
  }
  return maps;
}

/** `.rodata` becomes `objectna.rodata`; a custom section such as `.data.hot` keeps its own name. */
function dataMapName(objectName: string, section: string): string {
  const room = section.includes('.', 1) ? 0 : NAME_LENGTH - Math.max(SHORTEST_SUFFIX, section.length);
  const encoder = new TextEncoder();
  const bytes = [...encoder.encode(objectName).subarray(0, room), ...encoder.encode(section)];
  return String.fromCharCode(...bytes.slice(0, NAME_LENGTH)).replace(/[^\w.]/g, '_');
}

export function readVariables(
  source: Source,
  types: Btf | undefined,
  maps: readonly ParsedMap[],
): ObjectVariable[] {
  return maps.flatMap((map) => {
    if (map.type === 'arena') {
      return source.sections('arena').flatMap((section) => variablesOf(source, types, map, section));
    }
    if (!isGlobalData(map)) return [];
    return variablesOf(source, types, map, map.place && source.elf.sections[map.place.section]);
  });
}

function variablesOf(
  source: Source,
  types: Btf | undefined,
  map: ParsedMap,
  section: ElfSection | undefined,
): ObjectVariable[] {
  const sectionName = section?.name ?? map.name;
  // BTF knows a section by name alone, so it describes only the first of that name.
  const described = !section || source.elf.section(sectionName) === section;
  const datasec = described ? types?.find(sectionName, 'datasec') : undefined;
  if (types && datasec) {
    return datasec.variables.flatMap(({ type, offset, size }) => {
      const variable = types.type(type);
      if (variable.kind !== 'var') return [];
      return [{ name: variable.name, map: map.name, offset, size, typeId: variable.type }];
    });
  }
  return (section ? source.symbolsIn(section) : [])
    .filter(({ type, name }) => type === SymbolType.object && !name.startsWith('.L'))
    .map(({ name, value, size }) => ({ name, map: map.name, offset: value, size, typeId: 0 }));
}
