import type { Btf } from '@drybpf/btf';
import { SymbolType, type ElfSection, type ElfSymbol } from '@drybpf/elf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { MapDefinition } from '../api/object.js';
import { readInteger } from '../bytes.js';
import { holdsMaps, type ParsedFunction, type ParsedMap } from '../model.js';
import { checkMapCount, EMPTY_DEFINITION, mapTypeOf, newMap } from './new-map.js';
import type { Source } from './source.js';

// Every loader's struct starts with type, key size, value size, entries and flags. Then come:
//   the kernel's old samples   inner_map_idx, numa_node
//   aya                        id, pinning
//   iproute2 and Cilium        id, pinning, inner_id, inner_idx
const SHORTEST = 16;
const ELF_MAP_WORDS = 9;
const Word = { id: 5, innerMapIndex: 5, innerId: 7, innerSlot: 8 } as const;
const WORD_SIZE = 4;
const NO_SLOT = 0xffff;

interface Entry {
  readonly name: string;
  readonly place: NonNullable<ParsedMap['place']>;
  readonly words: readonly number[];
  readonly definition: MapDefinition;
}

/** The maps of `maps`, `maps/NAME` and `NAME/maps` sections, which hold their definitions as plain numbers. */
export function readLegacyMaps(
  source: Source,
  types: Btf | undefined,
  programs: readonly ParsedFunction[],
): ParsedMap[] {
  const sections = source.sections('legacy-maps');
  if (sections.length === 0) return [];
  const warning = "elf: legacy map definitions in 'maps' section are not supported by libbpf v1.0+";
  source.tolerate('legacy-maps', Errno.EOPNOTSUPP, warning);

  const symbolsOf = (section: ElfSection): ElfSymbol[] =>
    source.symbolsIn(section).filter(({ type, name }) => type !== SymbolType.section && name !== '');
  checkMapCount(sections.flatMap(symbolsOf).length);
  const entries = sections.flatMap((section) => {
    const symbols = symbolsOf(section).sort((a, b) => a.value - b.value);
    const stride = Math.floor(section.size / symbols.length);
    return symbols.map((symbol) => readEntry(source, types, section, symbol, symbol.size || stride));
  });

  const byId = new Map(entries.filter(hasId).map((entry) => [entry.words[Word.id], entry]));
  const maps = new Map(entries.map((entry) => [entry, toMap(entry, entries, byId)]));
  // iproute2 puts a program of section `ID/KEY` into the program array of that id.
  for (const { name, section } of programs) {
    const match = /^(0x[\da-f]+|\d+)\/(0x[\da-f]+|\d+)$/i.exec(section);
    const entry = match && byId.get(Number(match[1]));
    if (entry?.definition.type === 'prog_array') maps.get(entry)?.slots.set(Number(match?.[2]), name);
  }
  return [...maps.values()];
}

function hasId({ words }: Entry): boolean {
  return words.length > Word.id && words[Word.id] !== 0;
}

function toMap(entry: Entry, entries: readonly Entry[], byId: ReadonlyMap<number, Entry>): ParsedMap {
  const { name, place, words, definition } = entry;
  const map = newMap({ ...definition, name, origin: 'legacy', place });
  if (!holdsMaps(map) || words.length <= Word.innerMapIndex) return map;
  if (words.length < ELF_MAP_WORDS)
    return { ...map, inner: entries.at(words[Word.innerMapIndex])?.definition };

  const inner = byId.get(words[Word.innerId]);
  const slot = inner?.words.at(Word.innerSlot) ?? NO_SLOT;
  if (inner && slot < NO_SLOT) map.slots.set(slot, inner.name);
  return { ...map, inner: inner?.definition };
}

function readEntry(
  source: Source,
  types: Btf | undefined,
  section: ElfSection,
  { name, value: offset }: ElfSymbol,
  size: number,
): Entry {
  if (size < SHORTEST || offset + size > section.data.length) {
    const message = `map '${name}': section '${section.name}' does not hold a whole definition`;
    throw new ObjectError('invalid-map', message, Errno.EINVAL, section.offset);
  }
  const words = Array.from({ length: Math.min(size >>> 2, ELF_MAP_WORDS) }, (_, index) =>
    Number(readInteger(section.data.subarray(offset + 4 * index, offset + 4 * index + 4), source.bigEndian)),
  );
  const [type, keySize, valueSize, maxEntries, flags = 0] = words;
  // BPF_ANNOTATE_KV_PAIR gives a legacy map its types, which a value with a spin lock needs.
  const pair = types?.find(`____btf_map_${name}`, 'struct')?.members;
  const typeIds = pair?.length === 2 ? { keyTypeId: pair[0].type, valueTypeId: pair[1].type } : {};
  // cilium/ebpf fills in the sizes that can only be those of a CPU's number or a descriptor.
  const isPerfArray = mapTypeOf(type) === 'perf_event_array';
  const holdsDescriptors = isPerfArray || holdsMaps({ type: mapTypeOf(type) });
  const sizes = {
    keySize: keySize || (isPerfArray ? WORD_SIZE : 0),
    valueSize: valueSize || (holdsDescriptors ? WORD_SIZE : 0),
    maxEntries,
  };
  const definition = { ...EMPTY_DEFINITION, type: mapTypeOf(type), ...sizes, flags, ...typeIds };
  return { name, place: { section: section.index, offset, size }, words, definition };
}
