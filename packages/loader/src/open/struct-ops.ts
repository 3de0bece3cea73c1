import type { Btf, SectionVariable } from '@drybpf/btf';
import type { ElfRelocation, ElfSection } from '@drybpf/elf';
import { INSTRUCTION_SIZE } from '@drybpf/isa';
import { Errno, MapFlag } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import { functionAt, type ParsedMap } from '../model.js';
import type { Code } from './functions.js';
import { mapHolding, targetOffset, type MapPlaces } from './map-places.js';
import { checkMapCount, newMap } from './new-map.js';
import type { Source } from './source.js';

const invalid = (message: string, errno: number = Errno.EINVAL): ObjectError =>
  new ObjectError('invalid-struct-ops', `struct_ops ${message}`, errno);

/** One map for each variable of `.struct_ops` and `.struct_ops.link`. */
export function readStructOpsMaps(source: Source, types: Btf | undefined): ParsedMap[] {
  let count = 0;
  return source.sections('struct_ops').flatMap((section) => {
    const datasec = types?.find(section.name, 'datasec');
    if (!types || !datasec) throw invalid(`init: DATASEC ${section.name} not found`);
    checkMapCount((count += datasec.variables.length));
    return datasec.variables.map((entry) => readMap(types, section, entry));
  });
}

function readMap(types: Btf, section: ElfSection, { type, offset }: SectionVariable): ParsedMap {
  const variable = types.type(type);
  const struct = types.skipModifiers(variable.kind === 'var' ? variable.type : type);
  if (struct.name === '') throw invalid('init: anonymous type is not supported', Errno.EOPNOTSUPP);
  if (struct.kind !== 'struct') throw invalid(`init: ${struct.name} is not a struct`);
  if (offset + struct.size > section.size) {
    throw invalid(`init: var ${variable.name} is beyond the end of DATASEC ${section.name}`);
  }
  return newMap({
    name: variable.name,
    origin: 'struct_ops',
    type: 'struct_ops',
    keySize: 4,
    valueSize: struct.size,
    maxEntries: 1,
    flags: section.name.endsWith('.link') ? MapFlag.link : 0,
    valueTypeId: struct.id,
    autocreate: !section.name.startsWith('?'),
    place: { section: section.index, offset, size: struct.size },
    initial: section.data.subarray(offset, offset + struct.size),
  });
}

/** Finds the program behind each function pointer. */
export function readStructOpsMembers(source: Source, types: Btf, code: Code, places: MapPlaces): void {
  function assign(section: ElfSection, { offset, symbol }: ElfRelocation): void {
    const held = mapHolding(places, section.index, offset);
    if (!held) throw invalid(`reloc: cannot find map at rel->r_offset ${offset}`);
    const { map, within } = held;
    const struct = types.type(map.valueTypeId);
    const member = 'members' in struct && struct.members.find(({ bitOffset }) => bitOffset === within * 8);
    const where = `reloc ${map.name}`;
    if (!member) throw invalid(`${where}: cannot find member at moff ${within}`);
    const pointer = types.skipModifiers(member.type);
    if (pointer.kind !== 'ptr' || types.skipModifiers(pointer.type).kind !== 'func_proto') {
      throw invalid(`${where}: cannot relocate non func ptr ${member.name}`);
    }

    const functions = code.get(source.elf.sections[symbol.section]) ?? [];
    const program = functionAt(functions, targetOffset(source, section, offset, symbol) / INSTRUCTION_SIZE);
    if (!program) {
      throw invalid(
        `${where}: cannot find prog at shdr_idx ${symbol.section} to relocate func ptr ${member.name}`,
      );
    }
    if (program.type !== 'struct_ops')
      throw invalid(`${where}: prog ${program.name} is not struct_ops BPF program`);
    map.members.set(member.name, program.name);
  }

  for (const section of source.sections('struct_ops')) {
    for (const relocation of source.elf.relocations(section)) assign(section, relocation);
  }
}
