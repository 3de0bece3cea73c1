import type { CreatedMap, PreparedObject } from '@drybpf/loader';
import type { LoadedObject, MapDescription, Runtime } from '@drybpf/runtime';
import type { LoadRequest } from '@drybpf/uapi';
import { LoadError } from './load-error.js';

/** Puts an object's maps and globals into a runtime, with those of its programs that are given, by name. */
export function instantiate(
  runtime: Runtime,
  prepared: PreparedObject,
  programs: ReadonlyMap<string, LoadRequest>,
): LoadedObject {
  const { types, variables } = prepared.object;
  const created = prepared.maps();
  if (!created.ok) throw new LoadError('failure', created.refusal.message, []);

  const describe = ({ definition, map, contents }: CreatedMap): MapDescription => {
    const { name, origin, slots, members, valueTypeId } = definition;
    if (origin !== 'struct_ops' || !types) return { name, map, contents, slots };
    return { name, map, structOps: { type: types.type(valueTypeId).name.replace(/___.*/, ''), members } };
  };
  return runtime.load({ programs, maps: created.maps.map(describe), variables, types });
}
