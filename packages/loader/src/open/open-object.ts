import { ElfError, readElf, type ElfFile } from '@drybpf/elf';
import { ObjectError } from '../api/errors.js';
import type { BpfObject, ObjectVariable, OpenOptions } from '../api/object.js';
import { findObjects } from '../containers/find-objects.js';
import { LibbpfErrno } from '../errno.js';
import type { ParsedObject } from '../model.js';
import { readBtfMaps } from './btf-maps.js';
import { readCodeRelocations } from './code-relocations.js';
import { completeTypes } from './complete-types.js';
import { inlinesVariables, readConstants } from './constants.js';
import { readDebugInfo } from './debug-info.js';
import { readExterns } from './externs.js';
import { readCode } from './functions.js';
import { readDataMaps, readVariables } from './global-data.js';
import { readLegacyMaps } from './legacy-maps.js';
import { placesOf } from './map-places.js';
import { readMapSlots } from './map-slots.js';
import { checkMapCount } from './new-map.js';
import { Source } from './source.js';
import { readStructOpsMaps, readStructOpsMembers } from './struct-ops.js';
import { isTextSection, readLocalCalls, splitFunctions } from './subprograms.js';

const LICENSE_LENGTH = 63;

/** Parses an object, or the only one that a file holds. Throws `ObjectError`. */
export function openObject(bytes: Uint8Array, options: OpenOptions = {}): BpfObject {
  const found = findObjects(bytes);
  if (found.length > 1) {
    throw new ObjectError(
      'several-objects',
      `holds ${found.length} BPF objects, not one`,
      LibbpfErrno.FORMAT,
    );
  }
  const [object] = found;
  const name = (object.name ?? options.name ?? 'object').replace(/^.*[\\/]/s, '').split('.')[0];
  try {
    return parse(new Source(readElf(object.bytes), options.strict ?? false), name);
  } catch (error) {
    if (!(error instanceof ElfError)) throw error;
    const code = error.code === 'too-large' ? 'too-large' : 'malformed-elf';
    throw new ObjectError(code, error.message, LibbpfErrno.FORMAT, error.offset);
  }
}

function parse(source: Source, name: string): ParsedObject {
  const { bigEndian, notes } = source;
  if (bigEndian)
    source.note('big-endian', 'a big-endian object, which libbpf loads only on a big-endian kernel');
  const license = readLicense(source.elf);
  const code = readCode(source);
  const functions = [...code.values()].flat();
  const inText = functions.filter(({ section }) => isTextSection(section));

  const declaredTypes = readDebugInfo(source, code);
  const constants = declaredTypes && readConstants(source, declaredTypes);
  const isConstant = (symbol: string): boolean => constants?.variables.has(symbol) ?? false;
  const externs = declaredTypes ? readExterns(source, declaredTypes, isConstant) : [];
  const types = declaredTypes && completeTypes(source, declaredTypes, externs, inText);

  const maps = [
    ...readLegacyMaps(source, types, functions),
    ...readBtfMaps(source, types),
    ...readDataMaps(source, types, name, externs),
    ...readStructOpsMaps(source, types),
    ...(constants ? [constants.map] : []),
  ];
  checkMapCount(maps.length);
  const variables = [...readVariables(source, types, maps), ...(constants?.variables.values() ?? [])];

  const places = placesOf(maps);
  readCodeRelocations(source, code, {
    places,
    arena: maps.find(({ type }) => type === 'arena'),
    externs: new Map(externs.map((extern) => [extern.name, extern])),
    constants,
    inlinesVariables: inlinesVariables(source),
    code,
    variables: groupByMap(variables),
  });
  readLocalCalls(code);
  const { programs, subprograms } = splitFunctions(code);
  readMapSlots(source, code, places);
  if (types) readStructOpsMembers(source, types, code, places);

  return {
    name,
    license,
    bigEndian,
    programs,
    subprograms,
    maps,
    variables,
    types,
    notes,
    externs,
    declaredTypes,
  };
}

function readLicense(elf: ElfFile): string {
  const version = elf.section('version');
  if (version && version.data.length !== 4) {
    throw new ObjectError('malformed-elf', 'invalid kver section', LibbpfErrno.FORMAT, version.offset);
  }
  const bytes = elf.section('license')?.data.subarray(0, LICENSE_LENGTH);
  return new TextDecoder().decode(bytes).split('\0')[0];
}

function groupByMap(variables: readonly ObjectVariable[]): Map<string, ObjectVariable[]> {
  const groups = new Map<string, ObjectVariable[]>();
  for (const variable of variables.toSorted((a, b) => a.offset - b.offset)) {
    const group = groups.get(variable.map) ?? [];
    group.push(variable);
    groups.set(variable.map, group);
  }
  return groups;
}
