import type { Btf, SectionVariable } from '@drybpf/btf';
import type { ElfSection } from '@drybpf/elf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import { PAGE_SIZE } from '../bytes.js';
import type { ParsedMap } from '../model.js';
import { DefinitionReader } from './map-definition.js';
import { checkMapCount, newMap } from './new-map.js';
import type { Source } from './source.js';

const invalid = (errno: number, message: string): ObjectError =>
  new ObjectError('invalid-map', message, errno);

/** The maps of `.maps`. An arena among them gets the object's arena variables. */
export function readBtfMaps(source: Source, types: Btf | undefined): ParsedMap[] {
  const section = source.elf.section('.maps');
  if (!section || !types) return [];
  const variables = types.find('.maps', 'datasec')?.variables;
  if (!variables) throw invalid(Errno.ENOENT, "DATASEC '.maps' not found.");
  checkMapCount(variables.length);
  return withArenaData(
    source,
    variables.map((entry) => readMap(source, types, section, entry)),
  );
}

function readMap(source: Source, types: Btf, section: ElfSection, entry: SectionVariable): ParsedMap {
  const variable = types.type(entry.type);
  const { name } = variable;
  if (variable.kind !== 'var' || name === '' || entry.offset + entry.size > section.size) {
    throw invalid(Errno.EINVAL, `map '${name}' BTF data is corrupted.`);
  }
  if (variable.linkage !== 'global') {
    const warning = `map '${name}': unsupported map linkage ${variable.linkage}.`;
    if (variable.linkage === 'extern') throw invalid(Errno.EOPNOTSUPP, warning);
    source.tolerate('static-map', Errno.EOPNOTSUPP, warning);
  }
  const struct = types.skipModifiers(variable.type);
  if (struct.kind !== 'struct')
    throw invalid(Errno.EINVAL, `map '${name}': unexpected def kind ${struct.kind}.`);
  if (struct.size > entry.size) throw invalid(Errno.EINVAL, `map '${name}': invalid def size.`);

  const last = struct.members.at(-1);
  return newMap({
    name,
    origin: 'btf',
    ...new DefinitionReader(source, types, name).read(struct),
    place: { section: section.index, offset: entry.offset, size: entry.size },
    slotsOffset: last?.name === 'values' ? last.bitOffset / 8 : undefined,
  });
}

function withArenaData(source: Source, maps: ParsedMap[]): ParsedMap[] {
  const arenas = maps.filter(({ type }) => type === 'arena');
  if (arenas.length > 1) {
    const [first, second] = arenas;
    const message = `map '${second.name}': only single ARENA map is supported (map '${first.name}' is also ARENA)`;
    throw invalid(Errno.EINVAL, message);
  }
  const section = source.sections('arena').at(-1);
  if (!section) return maps;
  const where = `elf: sec '${section.name}'`;
  const arena = arenas.at(0);
  if (!arena) {
    const problem =
      'to use global __arena variables the ARENA map should be explicitly declared in SEC(".maps")';
    throw invalid(Errno.ENOENT, `${where}: ${problem}`);
  }
  const capacity = arena.maxEntries * PAGE_SIZE;
  if (section.size > capacity) {
    const problem = `declared ARENA map size (${capacity}) is too small to hold global __arena variables`;
    throw invalid(Errno.E2BIG, `${where}: ${problem} of size ${section.size}`);
  }
  return maps.map((map) => (map === arena ? { ...map, initial: section.data } : map));
}
