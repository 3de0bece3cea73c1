import type { Btf } from '@drybpf/btf';
import type { BpfMap, LoadRequest, TypeRef } from '@drybpf/uapi';
import { copyOf } from './bytes.js';
import { BpfError, InputError, unknownName } from './errors.js';
import { ArenaStore } from './maps/arena.js';
import { ArrayStore } from './maps/array.js';
import { PAGE_SIZE } from './memory/arena.js';
import { copyValue } from './memory/special-fields.js';
import type { Program } from './program.js';
import type { RuntimeMap } from './runtime-map.js';
import type { StructOpsMap } from './struct-ops.js';
import { decodeValue } from './values/decode.js';
import { encodeValue } from './values/encode.js';
import type { Value } from './values/value.js';

export interface MapDescription {
  /** The variable's name or, for global data, the section's. */
  readonly name: string;
  readonly map: BpfMap;
  /** The first bytes of an arena, or of a map of global data that has no `data`. */
  readonly contents?: Uint8Array;
  /** The first contents of a map of maps or a program array: names of maps or programs, by key. */
  readonly slots?: ReadonlyMap<number, string>;
  readonly structOps?: {
    /** The kernel's struct, such as `tcp_congestion_ops`. */
    readonly type: string;
    /** The names of programs, by the member that each implements. */
    readonly members: ReadonlyMap<string, string>;
  };
}

export interface VariableDescription {
  readonly name: string;
  /** The `name` of the map that holds it. */
  readonly map: string;
  readonly offset: number;
  readonly size: number;
  /** In the object's `types`; 0 when there is none. */
  readonly typeId: number;
}

/** An object as a loader leaves it. A slot or member that names a program which is not among `programs` stays empty. */
export interface ObjectDescription {
  /** By their names in the object, which unlike the kernel's may be long. */
  readonly programs: ReadonlyMap<string, LoadRequest>;
  readonly maps?: readonly MapDescription[];
  readonly variables?: readonly VariableDescription[];
  readonly types?: Btf;
}

/** @internal */
export interface ObjectParts {
  readonly programs: ReadonlyMap<string, Program>;
  readonly maps: ReadonlyMap<string, RuntimeMap>;
  readonly structOpsMaps: ReadonlyMap<string, StructOpsMap>;
}

/** The bytes that a map's variables may take. */
function dataSizeOf({ map, contents }: MapDescription): number {
  return map.type === 'arena' ? (contents?.length ?? map.maxEntries * PAGE_SIZE) : map.valueSize;
}

/** Damaged types can give a variable any place and size. */
function checkInside({ name, map, offset, size }: VariableDescription, end: number): void {
  if (offset + size > end)
    throw new InputError(`the variable ${name} ends beyond the ${end} bytes of ${map}`);
}

/** An object's programs, maps and globals, by name. */
export class LoadedObject {
  readonly programs: ReadonlyMap<string, Program>;
  readonly maps: ReadonlyMap<string, RuntimeMap>;
  readonly structOpsMaps: ReadonlyMap<string, StructOpsMap>;
  /** Reading a property decodes the variable, and assigning one encodes it. Changing a decoded value changes nothing. */
  readonly globals: Record<string, Value>;
  readonly #types: Btf | undefined;

  /** @internal */
  constructor({ maps = [], variables = [], types }: ObjectDescription, parts: ObjectParts) {
    this.programs = parts.programs;
    this.maps = parts.maps;
    this.structOpsMaps = parts.structOpsMaps;
    this.#types = types;
    const globals = Object.create(null) as Record<string, Value>;
    const sizes = new Map(maps.map((map) => [map.name, dataSizeOf(map)]));
    for (const variable of variables) {
      if (!this.maps.has(variable.map) || variable.name in globals) continue;
      const size = sizes.get(variable.map) ?? 0;
      Object.defineProperty(globals, variable.name, {
        enumerable: true,
        get: () => {
          checkInside(variable, size);
          return decodeValue(this.#typeOf(variable), this.#read(variable));
        },
        set: (value: Value) => {
          checkInside(variable, size);
          this.#write(variable, encodeValue(this.#typeOf(variable), variable.size, value, variable.name));
        },
      });
    }
    // A misspelt name must not quietly become a new property.
    this.globals = new Proxy(globals, {
      set: (target, name, value) =>
        name in target
          ? Reflect.set(target, name, value)
          : unknownName('global', String(name), Object.keys(target)),
    });
  }

  program(name: string): Program {
    return this.programs.get(name) ?? unknownName('program', name, this.programs.keys());
  }

  map(name: string): RuntimeMap {
    return this.maps.get(name) ?? unknownName('map', name, this.maps.keys());
  }

  structOps(name: string): StructOpsMap {
    return this.structOpsMaps.get(name) ?? unknownName('struct_ops map', name, this.structOpsMaps.keys());
  }

  /** Reads bytes, such as a ring buffer's record, as the object's struct, union or typedef of that name. */
  decode(typeName: string, bytes: Uint8Array): Value {
    const btf = this.#types;
    const type =
      btf?.find(typeName, 'struct') ?? btf?.find(typeName, 'union') ?? btf?.find(typeName, 'typedef');
    const size = type && btf?.sizeOf(type.id);
    if (!btf || !type || size === undefined)
      throw new InputError(
        `the object has no type ${typeName}; clang keeps only those that a global or a function uses`,
      );
    if (bytes.length < size) throw new InputError(`${typeName} has ${size} bytes, not ${bytes.length}`);
    return decodeValue({ btf, id: type.id }, bytes.subarray(0, size));
  }

  #typeOf({ typeId }: VariableDescription): TypeRef | undefined {
    return this.#types && typeId !== 0 ? { btf: this.#types, id: typeId } : undefined;
  }

  #read({ map, offset, size }: VariableDescription): Uint8Array {
    const { store } = this.map(map);
    if (store instanceof ArenaStore) return store.arena.read(store.arena.faultIn(offset, size), size);
    const bytes = this.map(map).getBytes(new Uint8Array(4)) ?? new Uint8Array(0);
    return copyOf(bytes.subarray(offset, offset + size));
  }

  #write({ name, map, offset }: VariableDescription, bytes: Uint8Array): void {
    const { store } = this.map(map);
    if (store.frozen)
      throw new BpfError(
        'EPERM',
        `${name} is a constant that the verifier relied on: preset it when loading`,
      );
    if (store instanceof ArenaStore) store.arena.write(store.arena.faultIn(offset, bytes.length), bytes);
    if (!(store instanceof ArrayStore)) return;
    const region = store.at(0).value(0);
    const changed = copyOf(region.bytes);
    changed.set(bytes, offset);
    copyValue(region.bytes, changed, region.fields);
  }
}
