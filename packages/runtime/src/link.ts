import { PseudoLoad, wideImmediate } from '@drybpf/isa';
import type { BpfMap, LoadRequest } from '@drybpf/uapi';
import { InputError } from './errors.js';
import { Code } from './machine/code.js';
import { Callback } from './machine/machine.js';
import { ArenaStore } from './maps/arena.js';
import { ArrayStore } from './maps/array.js';
import { ProgramArrayStore } from './maps/program-array.js';
import type { MapStore } from './maps/store.js';
import { Region } from './memory/region.js';
import type { System } from './system.js';

/** Decodes a program, and turns its pseudo loads into addresses. */
export function link(system: System, request: LoadRequest, storeOf: (map: BpfMap) => MapStore): Code {
  if (request.bigEndian)
    throw new InputError(`${request.name} is big-endian, and the runtime is little-endian`);
  if (request.instructions.length === 0) throw new InputError(`${request.name} has no instructions`);
  const stores = request.maps.map(storeOf);
  const used = new Set<MapStore>();

  const linked = new Code(request, (code, index) => {
    const [first, second] = request.instructions.slice(index, index + 2);
    const missing = (what: string): never => {
      throw new InputError(`instruction ${index} of ${request.name} loads ${what} that does not exist`);
    };
    const store = (): MapStore => {
      const found = stores.at(first.imm >>> 0) ?? missing('a map');
      used.add(found);
      return found;
    };
    switch (first.src) {
      case PseudoLoad.NONE:
        return wideImmediate(first, second);
      case PseudoLoad.MAP_FD:
      case PseudoLoad.MAP_IDX:
        return system.mapAddress(store());
      case PseudoLoad.MAP_VALUE:
      case PseudoLoad.MAP_IDX_VALUE:
        return (valueAddress(system, store()) ?? missing('a map value')) + BigInt(second.imm >>> 0);
      case PseudoLoad.FUNC: {
        const entry = index + 1 + first.imm;
        if (entry < 0 || entry >= request.instructions.length) missing('a subprogram');
        return system.memory.handle('a callback', new Callback(code, entry));
      }
      case PseudoLoad.BTF_ID:
        return symbolAddress(system, request, first.imm, second.imm) ?? missing('a kernel symbol');
      default:
        return missing('a kind of value');
    }
  });

  for (const store of used) {
    if (store instanceof ArenaStore) linked.arena = store.arena;
    if (store instanceof ProgramArrayStore) store.owner ??= request.type;
  }
  return linked;
}

function valueAddress({ memory }: System, store: MapStore): bigint | undefined {
  if (store instanceof ArenaStore) return store.arena.start;
  return store instanceof ArrayStore ? memory.addressOf(store.at(0).value(0)) : undefined;
}

/** A kernel variable is all zeros. A function has an address, and nothing at it. */
function symbolAddress(system: System, request: LoadRequest, id: number, module: number): bigint | undefined {
  const types = module === 0 ? system.kernel?.vmlinux : request.moduleTypes.at((module >>> 0) - 1);
  if (!types?.has(id)) return undefined;
  const symbol = types.type(id);
  return system.addressOf(symbol, () =>
    system.memory.addressOf(new Region(`the kernel's ${symbol.name}`, types.sizeOf(id) ?? 0)),
  );
}
