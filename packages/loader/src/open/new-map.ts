import { Errno, MAP_TYPES, type MapType } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { MapDefinition } from '../api/object.js';
import { OBJECT_LIMITS } from '../limits.js';
import type { ParsedMap } from '../model.js';

export const EMPTY_DEFINITION: MapDefinition = {
  type: 'unspec',
  keySize: 0,
  valueSize: 0,
  maxEntries: 0,
  flags: 0,
  extra: 0n,
  numaNode: 0,
  keyTypeId: 0,
  valueTypeId: 0,
};

export function newMap(fields: Pick<ParsedMap, 'name' | 'origin'> & Partial<ParsedMap>): ParsedMap {
  return {
    loaderName: fields.name,
    autocreate: true,
    slots: new Map(),
    members: new Map(),
    inner: undefined,
    ...EMPTY_DEFINITION,
    ...fields,
  };
}

export function mapTypeOf(number: number): MapType {
  return MAP_TYPES.at(number) ?? 'unspec';
}

export function checkMapCount(count: number): void {
  if (count > OBJECT_LIMITS.maps) {
    throw new ObjectError('too-large', `more than ${OBJECT_LIMITS.maps} maps`, Errno.E2BIG);
  }
}
