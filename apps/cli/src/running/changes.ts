import type { LoadedObject, MapValue, RuntimeMap } from '@drybpf/runtime';

/** What differs after a run. A side is absent where there was no entry, or an array held zeros. */
export interface Change {
  /** A map, or else a global variable. */
  readonly map?: string;
  readonly key: unknown;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** The entries of all maps and the globals, as JSON, by their place, as JSON. */
export type Contents = ReadonlyMap<string, string>;

/** JSON has no bytes and no wide integers, so those are written as `run` reads them. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => {
    if (item instanceof Uint8Array) return `hex:${Buffer.from(item).toString('hex')}`;
    if (typeof item !== 'bigint') return item;
    return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
  });
}

/** No run can change a map of programs or of maps, and global data shows as its variables. */
function isShown({ name, definition: { type } }: RuntimeMap): boolean {
  return !name.startsWith('.') && type !== 'prog_array' && !type.endsWith('_of_maps');
}

export function contentsOf({ maps, globals }: LoadedObject, cpu: number): Contents {
  const entry = (map: string | undefined, key: MapValue, value: MapValue): [string, string] => [
    toJson({ map, key }),
    toJson(value),
  ];
  return new Map([
    ...[...maps.values()]
      .filter(isShown)
      .flatMap((map) => map.entries(cpu).map(([key, value]) => entry(map.name, key, value))),
    ...Object.entries(globals).map(([name, value]) => entry(undefined, name, value)),
  ]);
}

export function changesBetween(before: Contents, after: Contents): Change[] {
  const parse = (json: string | undefined): unknown => (json === undefined ? undefined : JSON.parse(json));
  return [...new Set([...after.keys(), ...before.keys()])]
    .filter((place) => before.get(place) !== after.get(place))
    .map((place) => ({
      ...(parse(place) as Change),
      before: parse(before.get(place)),
      after: parse(after.get(place)),
    }));
}
