// Some loaders write a number into each instruction that loads a symbol's address. Here such a number is a variable
// like any other, so that a preset can change it, and linking copies it into the code.
import type { Btf } from '@drybpf/btf';
import { SymbolBinding, type ElfSymbol } from '@drybpf/elf';
import { Opcode } from '@drybpf/isa';
import { Errno } from '@drybpf/uapi';
import type { ObjectVariable } from '../api/object.js';
import type { ParsedMap } from '../model.js';
import { isExtern } from './externs.js';
import { newMap } from './new-map.js';
import type { Source } from './source.js';

const MAP_NAME = '.constants';
const CONSTANT_SIZE = 8;

export interface Constants {
  readonly map: ParsedMap;
  readonly variables: ReadonlyMap<string, ObjectVariable>;
}

/** The symbols that only inline assembly names, as in `%0 = NAME ll`. cilium/ebpf leaves them 0 unless told. */
export function readConstants(source: Source, types: Btf): Constants | undefined {
  // GCC 12 leaves true externs out of its BTF.
  if (source.isFromGcc) return undefined;
  const isUndeclared = (symbol: ElfSymbol): boolean =>
    isExtern(symbol) &&
    symbol.binding === SymbolBinding.global &&
    !types.find(symbol.name, 'var') &&
    !types.find(symbol.name, 'func');
  const names = new Set(
    source.elf
      .symbols()
      .filter(isUndeclared)
      .map(({ name }) => name),
  );
  if (names.size === 0) return undefined;
  // What is called is a function that is missing.
  for (const section of source.sections('code'))
    for (const { offset, symbol } of source.elf.relocations(section))
      if (section.data[offset] === Opcode.CALL) names.delete(symbol.name);
  if (names.size === 0) return undefined;

  const [first] = names;
  source.tolerate(
    'load-time-constant',
    Errno.ENOENT,
    `failed to find BTF for extern '${first}': -2`,
    `${[...names].join(', ')} ${names.size === 1 ? 'counts' : 'count'} as 0 unless set with -G`,
  );
  const valueSize = names.size * CONSTANT_SIZE;
  const definition = { type: 'array', keySize: 4, valueSize, maxEntries: 1 } as const;
  return {
    map: newMap({ ...definition, name: MAP_NAME, origin: 'bss', initial: new Uint8Array() }),
    variables: new Map(
      [...names].map((name, index) => [
        name,
        { name, map: MAP_NAME, offset: index * CONSTANT_SIZE, size: CONSTANT_SIZE, typeId: 0 },
      ]),
    ),
  };
}

/** ir-keytable gives a decoder the value of an `int` wherever it asks for the address. */
export function inlinesVariables(source: Source): boolean {
  return source.elf.section('lirc_mode2/maps') !== undefined;
}
