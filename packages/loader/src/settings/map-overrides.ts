import { MAP_TYPES } from '@drybpf/uapi';
import { SettingError } from '../api/errors.js';
import type { MapField, MapOverride } from '../api/load.js';
import type { MapDefinition } from '../api/object.js';
import { parseInteger } from '../bytes.js';
import { OBJECT_LIMITS } from '../limits.js';
import { isGlobalData, type ParsedMap } from '../model.js';
import { EMPTY_DEFINITION, mapTypeOf } from '../open/new-map.js';

const FIELDS: readonly MapField[] = [
  'type',
  'key_size',
  'value_size',
  'max_entries',
  'map_flags',
  'map_extra',
  'numa_node',
];
const INNER = '.inner';

/** Reads `NAME.FIELD=N`. A map's type may also be given by name. Throws `SettingError`. */
export function parseMapOverride(text: string): MapOverride {
  const invalid = (problem: string, code: 'syntax' | 'value-out-of-range' = 'syntax'): SettingError =>
    new SettingError(code, `map setting '${text.trim()}': ${problem}`);
  const equals = text.indexOf('=');
  const dot = text.lastIndexOf('.', equals);
  const map = text.slice(0, Math.max(dot, 0)).trim();
  if (equals === -1 || map === '') throw invalid('expected NAME.FIELD=NUMBER');

  const fieldName = text.slice(dot + 1, equals).trim();
  const field = FIELDS.find((candidate) => candidate === fieldName.toLowerCase());
  if (!field) throw invalid(`unknown field '${fieldName}'; use one of ${FIELDS.join(', ')}`);

  const written = text.slice(equals + 1).trim();
  const typeName = written.toLowerCase().replace(/^bpf_map_type_/, '');
  const named = field === 'type' ? MAP_TYPES.findIndex((type) => type === typeName) : -1;
  const value = named === -1 ? parseInteger(written) : BigInt(named);
  if (value === undefined) throw invalid(`'${written}' is not a ${field === 'type' ? 'map type' : 'number'}`);
  const bits = field === 'map_extra' ? 64 : 32;
  if (BigInt.asUintN(bits, value) !== value)
    throw invalid(`${field} has ${bits} bits and no sign`, 'value-out-of-range');
  return { map, field, value };
}

/** The new definitions of the maps that the overrides change. */
export function applyMapOverrides(
  maps: readonly ParsedMap[],
  overrides: readonly MapOverride[],
): Map<ParsedMap, ParsedMap> {
  const changed = new Map<ParsedMap, ParsedMap>();
  const named = (name: string): ParsedMap | undefined =>
    maps.find((map) => map.name === name || map.loaderName === name);
  for (const override of overrides) {
    const direct = named(override.map);
    const parsed =
      direct ?? (override.map.endsWith(INNER) ? named(override.map.slice(0, -INNER.length)) : undefined);
    if (!parsed) {
      const known = maps.map(({ name }) => name).join(', ');
      throw new SettingError(
        'unknown-map',
        `there is no map '${override.map}'; the object has ${known || 'none'}`,
      );
    }
    const map = changed.get(parsed) ?? parsed;
    const next = direct
      ? withField(map, override)
      : { ...map, inner: withField(map.inner ?? EMPTY_DEFINITION, override) };
    if (isGlobalData(next) && next.valueSize > OBJECT_LIMITS.dataBytes) {
      throw new SettingError(
        'value-out-of-range',
        `'${next.name}' may have at most ${OBJECT_LIMITS.dataBytes} bytes`,
      );
    }
    changed.set(parsed, next);
  }
  return changed;
}

function withField<T extends MapDefinition>(map: T, { field, value }: MapOverride): T {
  const number = Number(value);
  // Types of another size would only make the kernel refuse them.
  const untyped = { keyTypeId: 0, valueTypeId: 0 };
  switch (field) {
    case 'type':
      return { ...map, type: mapTypeOf(number) };
    case 'key_size':
      return number === map.keySize ? map : { ...map, keySize: number, ...untyped };
    case 'value_size':
      return number === map.valueSize ? map : { ...map, valueSize: number, ...untyped };
    case 'max_entries':
      return { ...map, maxEntries: number };
    case 'map_flags':
      return { ...map, flags: number };
    case 'map_extra':
      return { ...map, extra: value };
    case 'numa_node':
      return { ...map, numaNode: number };
  }
}
