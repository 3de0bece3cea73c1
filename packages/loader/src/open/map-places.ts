import { SymbolType, type ElfSection, type ElfSymbol } from '@drybpf/elf';
import { readInteger } from '../bytes.js';
import type { ParsedMap } from '../model.js';
import { lastAtOrBefore } from '../search.js';
import type { Source } from './source.js';

interface PlacedMap {
  readonly map: ParsedMap;
  readonly offset: number;
  readonly size: number;
}

/** The maps of each section, by the section's index, in order of offset. */
export type MapPlaces = ReadonlyMap<number, readonly PlacedMap[]>;

export function placesOf(maps: readonly ParsedMap[]): MapPlaces {
  const places = new Map<number, PlacedMap[]>();
  for (const map of maps) {
    if (!map.place) continue;
    const list = places.get(map.place.section) ?? [];
    list.push({ map, ...map.place });
    places.set(map.place.section, list);
  }
  for (const list of places.values()) list.sort((a, b) => a.offset - b.offset);
  return places;
}

/** The map whose bytes include a place, and how far into them it is. */
export function mapHolding(
  places: MapPlaces,
  section: number,
  offset: number,
): { readonly map: ParsedMap; readonly within: number } | undefined {
  const found = lastAtOrBefore(places.get(section) ?? [], offset, (placed) => placed.offset);
  return found && offset < found.offset + found.size
    ? { map: found.map, within: offset - found.offset }
    : undefined;
}

/** Where a relocated pointer points. One to something static is its section's symbol plus the stored value. */
export function targetOffset(source: Source, section: ElfSection, offset: number, symbol: ElfSymbol): number {
  if (symbol.type !== SymbolType.section) return symbol.value;
  return symbol.value + Number(readInteger(section.data.subarray(offset, offset + 8), source.bigEndian));
}
