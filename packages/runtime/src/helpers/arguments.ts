import type { HelperName } from '@drybpf/isa';
import { Trap } from '../errors.js';
import type { Machine, Routine } from '../machine/machine.js';
import { MapStore } from '../maps/store.js';
import type { Packet } from '../network/packet.js';

export type Helpers = Partial<Record<HelperName, Routine>>;
export type Kfuncs = Record<string, Routine>;

type Class<T> = abstract new (...parts: never[]) => T;

export function mapAt(machine: Machine, address: bigint): MapStore {
  return machine.memory.subjectOf(address, MapStore, 'a map');
}

/** A map of the kind that a helper works on. */
export function mapOfKind<T extends MapStore>(machine: Machine, address: bigint, kind: Class<T>): T {
  const store = mapAt(machine, address);
  if (store instanceof kind) return store;
  throw new Trap(
    'unimplemented',
    `this call has no implementation for the ${store.definition.type} map ${store.name}`,
  );
}

export function keyAt(machine: Machine, store: MapStore, address: bigint): Uint8Array {
  return machine.memory.readable(address, store.definition.keySize);
}

export function packetOf<T extends Packet>(machine: Machine, kind: Class<T>): T {
  const { packet } = machine.invocation;
  if (packet instanceof kind) return packet;
  throw new Trap('unimplemented', 'this call needs a kind of packet that the run does not have');
}
