import { INSTRUCTION_SIZE } from '@drybpf/isa';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import { LibbpfErrno } from '../errno.js';
import { functionAt, holdsMaps } from '../model.js';
import type { Code } from './functions.js';
import { mapHolding, targetOffset, type MapPlaces } from './map-places.js';
import type { Source } from './source.js';

const POINTER_SIZE = 8;

/** Reads the `values` that map-in-maps and program arrays start with. */
export function readMapSlots(source: Source, code: Code, places: MapPlaces): void {
  const section = source.elf.section('.maps');
  if (!section) return;
  for (const [ordinal, { offset, symbol }] of source.elf.relocations(section).entries()) {
    const invalid = (errno: number, problem: string): ObjectError =>
      new ObjectError(
        'invalid-relocation',
        `.maps relo #${ordinal}: ${problem}`,
        errno,
        section.offset + offset,
      );

    const held = mapHolding(places, section.index, offset);
    if (!held) throw invalid(Errno.EINVAL, `cannot find map '${symbol.name}' at rel->r_offset ${offset}`);
    const { map, within } = held;
    const slot = (within - (map.slotsOffset ?? Infinity)) / POINTER_SIZE;
    if (!Number.isInteger(slot) || slot < 0) {
      throw invalid(Errno.EINVAL, `'${symbol.name}' is not among the values of map '${map.name}'`);
    }
    if (map.type === 'hash_of_maps' && map.keySize !== 4) {
      throw invalid(Errno.EINVAL, `hash-of-maps '${map.name}' should have key size 4.`);
    }

    const target = targetOffset(source, section, offset, symbol);
    if (holdsMaps(map)) {
      const inner = symbol.section === section.index && mapHolding(places, section.index, target);
      if (!inner) throw invalid(LibbpfErrno.RELOC, `'${symbol.name}' isn't a BTF-defined map`);
      map.slots.set(slot, inner.map.name);
      continue;
    }
    const program = functionAt(
      code.get(source.elf.sections[symbol.section]) ?? [],
      target / INSTRUCTION_SIZE,
    );
    if (!program || program.section === '.text') {
      throw invalid(Errno.ESRCH, `'${symbol.name}' isn't a valid program reference`);
    }
    map.slots.set(slot, program.name);
  }
}
